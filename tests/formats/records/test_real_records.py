"""Every real export, against pandas, the agency's own monthly figures and other copies."""

import io
import json
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from regiotool.errors import InputError
from regiotool.flows.record import Period
from regiotool.formats.records.annual import is_annual, read_annual, read_system_energy
from regiotool.formats.records.daily import read_record, read_records
from regiotool.formats.records.monthly import read_monthly

# The gauge, the format of the dates, and a day's value as it stands in the file.
EXPORTS = {
    "58874000_vazoes.csv": ("58874000", "%m/%Y", "1931-02-02", 188.75729),
    "65094500.zip": ("65094500", "%d/%m/%Y", "1999-04-22", 26.5),
    "CHUVA_00638004.csv": ("00638004", "%Y-%m-%d", "1932-04-29", 32.5),
    "Medicoes_convencionais.zip": ("37340000", "%d/%m/%Y", "2015-04-02", 3.284),
    "VAZAO_64360000.txt": ("64360000", "%Y-%m-%d", "2014-12-13", 58.21),
    "chuvas_C_02453055.csv": ("02453055", "%d/%m/%Y", "1961-03-01", 10.5),
    "vazoes_C_65370000.csv": ("65370000", "%d/%m/%Y", "1945-11-24", 24.24),
    "vazoes_C_86720000.csv": ("86720000", "%d/%m/%Y", "2019-10-31", 1670.101),
    "vazoes_T_64682000.txt": ("64682000", "%d/%m/%Y", "2014-12-24", 75.122),
}


def series(record):
    return pd.Series(record.values, pd.DatetimeIndex(record.dates)).dropna()


def assert_same(record, expected):
    ours, expected = series(record), expected.dropna().sort_index()
    assert_array_equal(ours.index.to_numpy("M8[D]"), expected.index.to_numpy("M8[D]"))
    assert_allclose(ours, expected, rtol=1e-12)


def export_frame(data):
    while data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        data = archive.read(next(n for n in archive.namelist() if n.lower().startswith("vazoes")))
    text = data.decode("latin-1").replace(",", ".")
    return pd.read_csv(io.StringIO(text[text.index("EstacaoCodigo") :]), sep=";", index_col=False)


def unrolled(frame, months, level, day_column):
    days = pd.concat(
        pd.DataFrame(
            {
                "date": months + pd.Timedelta(days=day - 1),
                "level": frame[level],
                "row": frame.index,
                "value": frame[day_column.format(day)].astype(float),
            }
        )[months.dt.days_in_month >= day]
        for day in range(1, 32)
    )
    return days.dropna().sort_values(["level", "row"]).groupby("date")["value"].last()


@pytest.mark.parametrize("name", EXPORTS)
def test_hidroweb_exports(real, name):
    code, date_format, day, value = EXPORTS[name]
    quantity, prefix = ("rain", "Chuva") if "chuva" in name.lower() else ("flow", "Vazao")
    read = read_record(real / "formats" / name, quantity=quantity)
    frame = export_frame((real / "formats" / name).read_bytes())
    months = pd.to_datetime(frame["Data"], format=date_format)
    assert_same(read.record, unrolled(frame, months, "NivelConsistencia", prefix + "{:02}"))
    ours = series(read.record)
    assert (read.record.code, ours[day]) == (code, value)
    assert read.counts.checked + read.counts.raw == len(ours)
    column, summary = ("Total", "sum") if quantity == "rain" else ("Media", "mean")
    stated = frame[column].set_axis(months)[~months.duplicated(keep=False).to_numpy()].dropna()
    monthly = ours.groupby(ours.index.to_period("M").to_timestamp()).agg(summary)
    monthly, stated = monthly.align(stated, join="inner")  # some months have a mean but no days
    assert np.isclose(monthly, stated, rtol=0.01, atol=0.001).mean() > 0.99


def test_todays_layout_is_refused_when_damaged_and_read_when_whole(real, save):
    path = real / "formats" / "60810000_Vazoes.csv"
    with pytest.raises(InputError, match="line 16: the header names 76 columns"):
        read_record(path)
    moved = b"Hora;MediaDiaria;M"
    whole = path.read_bytes().replace(moved, b"").replace(b";etodo", b";" + moved + b"etodo")
    record, frame = read_record(save(whole)).record, export_frame(whole)
    months = pd.to_datetime(frame["Data"], dayfirst=True)
    assert_same(record, unrolled(frame, months, "NivelConsistencia", "Vazao{:02}"))
    assert series(record).loc["2024-09"].mean() == pytest.approx(2.5283, abs=1e-4)


def test_the_apis_json(real):
    path = real / "formats" / "65240000.json"
    frame = pd.DataFrame(json.loads(path.read_text())["items"])
    expected = unrolled(
        frame, pd.to_datetime(frame["Data_Hora_Dado"]), "Nivel_Consistencia", "Vazao_{:02}"
    )
    record = read_record(path).record
    assert_same(record, expected)
    assert (record.code, str(record.start), record.values[0]) == ("65240000", "2002-09-04", 2.5071)


def test_an_export_unrolled_one_cell_early_is_mended(real):
    path = real / "formats" / "41151000.csv"
    read = read_record(path)
    ours = series(read.record)
    assert "shifted by one cell" in read.warnings[0]
    assert ours.min() > 0
    assert ours[["2022-11-30", "2022-12-01", "2022-12-02"]].tolist() == [8.4965, 8.2303, 5.6889]
    # The evidence: put last, the stray value joins its neighbours as smoothly as any other day.
    steps = np.log(ours.asfreq("D")).diff().abs()
    typical = steps.groupby(steps.index.day).median()
    assert max(typical[1], typical[2], steps[steps.index.is_month_end].median()) < 0.05


def test_camels(real):
    path = real / "formats" / "71200000_streamflow_m3s.txt"
    frame, read = pd.read_csv(path, sep=" "), read_record(path)
    dates = pd.to_datetime(frame[["year", "month", "day"]])
    assert_same(read.record, frame["streamflow_m3s"].set_axis(dates))
    assert (read.record.code, read.counts.checked, read.counts.raw) == ("71200000", 21031, 1461)


def test_usgs(real):
    path = next((real / "formats").glob("WildcatCreek*"))
    frame, read = pd.read_csv(path, sep="\t", comment="#").iloc[1:], read_record(path)
    cfs = pd.to_numeric(frame.iloc[:, 3], errors="coerce")
    assert_same(read.record, cfs.set_axis(pd.to_datetime(frame["datetime"])) * 0.028316846592)
    assert (read.record.code, read.counts.missing_codes) == ("03335000", 2)
    assert read.record.name == "WILDCAT CREEK NEAR LAFAYETTE, IN"


def test_one_column_a_gauge(real):
    path = real / "formats" / "irani_one_column_per_gauge.csv"
    frame = pd.read_csv(path, sep=";", decimal=",", index_col=0)
    frame.index = pd.to_datetime(frame.index, format="%d/%m/%Y")
    records = read_records(path).records
    assert list(records) == sorted(frame)
    for code, record in records.items():
        assert_same(record, frame[code])
    assert read_record(path, "73300000").record.values[0] == 6.04


def test_a_zip_of_zips_skips_and_counts_its_other_files(real):
    read = read_records(real / "formats" / "Medicoes_convencionais.zip")
    assert (list(read.records), len(read.skipped)) == (["37340000"], 5)


@pytest.mark.parametrize(
    ("name", "quantity"), [("CHUVA_00638004.csv", "flow"), ("VAZAO_64360000.txt", "rain")]
)
def test_the_other_quantity_is_refused(real, name, quantity):
    with pytest.raises(InputError, match=f"not of daily {quantity}"):
        read_record(real / "formats" / name, quantity=quantity)


def test_the_santa_catarina_exports(real):
    steps = []
    read = read_records(real / "santa-catarina" / "hidroweb", progress=lambda *s: steps.append(s))
    assert (len(read.records), steps[-1][1:]) == (83, (83, 83))
    # Nine months come twice at one level, and in two gauges their values differ.
    assert round(sum(counts.duplicates for counts in read.counts.values()) / 30.5) == 9
    assert [warning.values["code"] for warning in read.warnings] == ["71250000", "73330000"]
    flows = read.records["71498000"].within(Period(1941, 1999)).values
    assert np.nanmean(flows) / 3654 * 1000 == pytest.approx(22.36, rel=0.003)  # Bicca, table 3.2


def test_the_newave_deck_agrees_with_furnas(real):
    path = real / "power-sector" / "vazoes.dat"
    furnas = read_monthly(real / "power-sector" / "furnas_monthly.csv").record
    flows = read_monthly(path, "6").record.within(Period(1931, 1982)).values
    assert_array_equal(flows, furnas.within(Period(1931, 1982)).values)
    assert (len(flows), flows.mean()) == (52 * 12, pytest.approx(923.4, abs=0.05))
    itaipu = read_monthly(path, "266").record.values
    theirs = np.array([month[265] for month in struct.iter_unpack("<320i", path.read_bytes())])
    assert_array_equal(itaipu, theirs[: len(itaipu)])
    assert not theirs[len(itaipu) :].any()


def test_annual_tables(real):
    energy = read_system_energy(real / "power-sector" / "south_southeast_inflow_energy.csv")
    assert (len(energy), energy[1931]) == (90, 51899.1)
    for name in ("gauge_basin_rain", "gauge_runoff", "plant_basin_rain"):
        path = real.parent / "published" / f"sordo_{name}.csv"
        table, frame = read_annual(path), pd.read_csv(path, index_col=0)
        assert is_annual(path)
        assert table.water_years
        assert table.years.tolist() == [int(label[:4]) for label in frame.index]
        assert_allclose(np.column_stack(list(table.columns.values())), frame)
