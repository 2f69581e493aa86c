import datetime
import io
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from regiotool.errors import InputError
from regiotool.formats.files import archives as sources
from regiotool.formats.records.daily import read_record, read_records
from regiotool.formats.records.readings import Counts, Station
from regiotool.formats.tables import text
from regiotool.formats.tables.read_options import ReadOptions

NAN = np.nan
HEADER = "EstacaoCodigo;NivelConsistencia;Data;Hora;MediaDiaria;" + ";".join(
    f"Vazao{day:02}{ending}" for ending in ("", "Status") for day in range(1, 32)
)
GRDC = """# Title:                 GRDC STATION DATA FILE
# GRDC-No.:              1234567
# Station:               UPPER FORD
# Latitude (DD):       -18.5
# Longitude (DD):      -63.25
# Catchment area (km²):      590.0
# DATA
"""


def month(date, values, level=2, code="65094500", daily_mean=1):
    cells = [*map(str, values), *[""] * (31 - len(values))]
    return ";".join([code, str(level), date, "", str(daily_mean), *cells, *["1"] * 31])


def export(*months):
    return "\n".join([HEADER, *months])


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_checked_wins_day_by_day_and_raw_fills_its_blanks(save):
    rows = [month("01/01/2000", [1, "", 3]), month("01/01/2000", [7, 8, 9, 10], level=1)]
    for order in (rows, rows[::-1]):
        read = read_record(save(export(*order)))
        assert read.record.values.tolist() == [1, 8, 3, 10]
        assert (read.counts, read.warnings) == (Counts(checked=2, raw=2), ())


def test_a_daily_mean_wins_over_a_spot_reading(save):
    rows = month("01/01/2000", [1]), month("01/01/2000", [5, 6], daily_mean=0)
    assert read_record(save(export(*rows))).record.values.tolist() == [1, 6]


def test_of_a_month_given_twice_the_later_row_wins(save):
    read = read_record(save(export(month("01/01/2000", [1, 2, 3]), month("01/01/2000", [1, 5]))))
    assert read.record.values.tolist() == [1, 5, 3]
    assert (read.counts.duplicates, read.counts.conflicts) == (2, 1)
    assert "2000-01-02" in read.warnings[0]


@pytest.mark.parametrize("date", ["01/02/2000", "02/2000", "2000-02-01", "2/1/2000 00:00"])
def test_a_monthly_row_is_february_and_has_no_30th(save, date):
    read = read_record(save(export(month(date, range(30)))))
    assert (str(read.record.start), read.record.values.tolist()) == ("2000-02-01", [*range(29)])
    assert read.counts.discarded == 1
    assert "30 February" in read.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (export(*[month("01/2000", [1])] * 2, month("02/2000", [1])[:-9]), "line 4: the row has"),
        (export(month("01/2000", [1, "2;5"])), "line 2"),
        (export(month("01/2000", [1, "2x"])), "line 2: '2x' is not a number"),
        (export(month("15/01/2000", [1])), "line 2.*not the first day"),
        (export(), "no values"),
        ("date,rain_mm\n2000-01-01,1", "holds rain"),
        ("date,A (mm)\n2000-01-01,1", "may be rain"),
        ("date,cota\n2000-01-01,1", "no column of flow"),
        ("date,gage_height\n2000-01-01,1", "no column of flow"),
        ("date,specific_flow\n2000-01-01,1", "states no unit"),
        ("date,flow (gallons per minute)\n2000-01-01,1", "cannot be turned"),
        (export(month("01/2000", [1], code="#REF!")), "not a gauge's code"),
        ("date,flow_mm\n2000-01-01,1", "drainage area"),
        ("date,flow (hm3/day)\n2000-01-01,1", "cannot be turned into m³/s"),
        ("date,flow\n2000-01-01,1\n2000-02-01,2", "a value a month"),
        ("year,flow\n2000,1\n2001,2", "a row a year"),
        ("date,flow\n01/02/2000,1\n02/02/2000,2", "`date_format`"),
        ("date,a,b\n2000-01-01,1,2", "`gauge` with one of: a, b"),
        ("date,q\n" + "".join(f"2000-01-01,{h}\n" for h in range(24)), "several values"),
        ("code,lat,lon\n1,2,3", "no column named date"),
        ('{"items": [{"Data": ', "not valid JSON"),
        (zipped(a="x" * 500)[:60], "cannot be unzipped"),
    ],
)
def test_refusals(save, content, message):
    with pytest.raises(InputError, match=message):
        read_record(save(content))


def test_codes_for_missing_are_counted_and_zero_is_kept(save):
    cells = ["1", "-999", "-1", "Eqp", "Ice", "9999", "", "0"]
    rows = "".join(f"2000-01-{day:02},{cell}\n" for day, cell in enumerate(cells, 1))
    read = read_record(save("date,flow_m3s\n" + rows, "river.csv"))
    assert_array_equal(read.record.values, [1, *[NAN] * 6, 0])
    assert (read.record.code, read.counts) == ("river", Counts(unrated=2, missing_codes=5))


@pytest.mark.parametrize(
    ("header", "unit", "flow"),
    [
        ("Data;Vazão (m³/s)", None, 10),
        ("Data;Vazão (L/s)", None, 0.01),
        ("date;discharge_cfs", None, 0.28316846592),
        ("Flows in cfs\ndate;value", None, 0.28316846592),
        ("date;Q\n;l/s", None, 0.01),
        ("date;flow", "cfs", 0.28316846592),
        ("date;flow_m3s", "cfs", 10),
        ("date;streamflow_mm", None, 20),
        ("date;q (L/s/km²)", None, 1.728),
        ("date;flow_m3_per_day", None, 10 / 86400),
        ("date;X_00060_00003", None, 0.28316846592),
        (";flow", None, 10),
        ("", None, 10),
    ],
)
def test_units(save, header, unit, flow):
    path = save(f"{header}\n2000-01-01;10\n2000-01-02;10\n")
    read = read_record(path, options=ReadOptions(unit=unit), area_km2=172.8)
    assert_allclose(read.record.values, [flow, flow])
    assert read.used_area == (flow in (20, 1.728))
    assert bool(read.warnings) == (header == "date;flow_m3s")


def test_a_name_that_may_hide_a_unit_is_warned_of(save):
    assert "read as flow in m³/s" in read_record(save("date,flow_afd\n2000-01-01,1")).warnings[0]
    with pytest.raises(InputError, match="is in kcfs"):
        read_record(save("date,flow_kcfs\n2000-01-01,1"))


def test_rain_with_no_label_is_not_taken_for_flow(save):
    rain = np.random.default_rng(1).choice([0, 0, 0, 4.5, 12], 365)
    days = np.datetime64("2001-01-01") + np.arange(365)
    path = save("date,02453055\n" + "".join(f"{d},{r}\n" for d, r in zip(days, rain, strict=True)))
    with pytest.raises(InputError, match="looks like rain"):
        read_record(path)
    assert_array_equal(read_record(path, quantity="rain").record.values, rain)
    assert_array_equal(read_record(path, options=ReadOptions(unit="m3/s")).record.values, rain)


@pytest.mark.parametrize(
    ("header", "codes"),
    [
        ("Q_65094500,Q_02453055", ["02453055", "65094500"]),
        ("Ponte Natural,Rio de Janeiro", ["Ponte Natural", "Rio de Janeiro"]),
        ("Vazão Açu (m³/s),Vazão Irani (m³/s)", ["Açu", "Irani"]),
        ("flow_m3s,temperature", ["table"]),
        ("65094500,65094500_flag", ["65094500"]),
    ],
)
def test_gauges_are_named_after_their_columns(save, header, codes):
    assert sorted(read_records(save(f"date,{header}\n2000-01-01,1,2")).records) == codes


def test_a_workbook_with_a_sheet_a_gauge(workbook):
    days = [datetime.date(2000, 1, day) for day in (1, 2)]
    sheets = {
        code: [["Data", "Vazão"], *([day, flow] for day in days)]
        for code, flow in (("Upper", 1.234), ("Lower", 5))
    }
    path = workbook(gauges=[["code", "lat", "lon"], ["Upper", -26, -49]], **sheets)
    records = read_records(path).records
    assert {code: r.values[1] for code, r in records.items()} == {"Upper": 1.234, "Lower": 5}


def test_grdc_gives_its_station(save):
    rows = "YYYY-MM-DD;hh:mm; Value\n2000-01-01;--:--;  1.234\n2000-01-02;--:--;-999.000\n"
    read = read_record(save(GRDC + rows + "2000-01-03;--:--;  2.000\n", encoding="latin-1"))
    assert_array_equal(read.record.values, [1.234, NAN, 2])
    assert read.station == Station("1234567", "UPPER FORD", -63.25, -18.5, 590)


def test_older_grdc_files_use_corrections_and_drop_rejected_days(save):
    rows = "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n2000-01-01;--:--;1.0;2.0;1\n"
    rows += "2000-01-02;--:--;3.0;3.0;99\n2000-01-03;--:--;4.0;-999.0;-999\n"
    read = read_record(save(GRDC + rows))
    assert_array_equal(read.record.values, [2, NAN, 4])
    assert read.counts.discarded == 1


def test_a_folder_joins_a_gauges_files_and_skips_the_rest(save, tmp_path):
    save(zipped(inner=zipped(a=export(month("01/2000", [1, 2])))), "download.zip")
    save("date,E65094500\n2000-01-02,9\n2000-01-03,3\n", "more/recent.csv")
    save('"Notes on the\nrecords', "README.txt")
    save(export(month("01/2000", [], code="70300000")), "empty.csv")
    save(b"\0\5\26\7" * 9, "._recent.csv")
    read = read_records([tmp_path, tmp_path / "download.zip"])
    assert [record.values.tolist() for record in read.records.values()] == [[1, 2, 3]]
    assert [*read.counts.values()] == [Counts(checked=2, unrated=1)]
    assert "README.txt" in read.warnings[0]
    assert "70300000" in read.warnings[1]


def test_limits(save, monkeypatch):
    content = export(month("01/2000", [1]))
    nested = content
    for _ in range(sources.MAX_ZIP_DEPTH + 1):
        nested = zipped(inner=nested)
    with pytest.raises(InputError, match="nested more than 4 deep"):
        read_records(save(nested))
    with save("").open("wb") as sparse:
        sparse.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 250 MB"):
        read_records(sparse.name)
    monkeypatch.setattr(sources, "MAX_UNZIPPED_BYTES", len(content) + 1)
    with pytest.raises(InputError, match="once unzipped"):
        read_records(save(zipped(a=content, b=content)))


FLOWS = st.lists(
    st.none() | st.integers(0, 10**7).map(lambda n: n / 10**4), min_size=40, max_size=70
)
STARTS = st.dates(datetime.date(1900, 1, 1), datetime.date(2030, 1, 1))
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "latin-1"])


def dated(start, flows, mark):
    cells = ["" if flow is None else f"{flow:.4f}".replace(".", mark) for flow in [1, *flows, 1]]
    return {start + datetime.timedelta(n): cell for n, cell in enumerate(cells)}


def check(path, start, flows):
    record = read_record(path, "02453055").record
    assert record.start == np.datetime64(start)
    assert_array_equal(record.values, np.array([1, *flows, 1], float))


@given(
    STARTS,
    FLOWS,
    ENCODINGS,
    st.sampled_from(".,"),
    st.integers(0, 16),
    st.sampled_from(["", "//"]),
    st.sampled_from(["Data", "DataHora"]),
    st.sampled_from(["%d/%m/%Y", "%m/%Y", "%Y-%m-%d"]),
    st.sampled_from(["\n", ";\r\n"]),
    st.booleans(),
)
def test_hidroweb_round_trip(
    tmp_path_factory, start, flows, encoding, mark, titles, slashes, date, form, end, newest_first
):
    months = {}
    for day, cell in dated(start, flows, mark).items():
        months.setdefault(day.replace(day=1), [""] * 31)[day.day - 1] = cell
    rows = [month(first.strftime(form), cells, code="2453055") for first, cells in months.items()]
    lines = [f"{slashes}Nível: 1 = Bruto, 2 = Consistido"] * titles
    lines += [slashes + HEADER.replace("Data", date), *(rows[::-1] if newest_first else rows), ""]
    path = tmp_path_factory.mktemp("export") / "vazoes.txt"
    path.write_bytes(end.join(lines).encode(encoding))
    check(path, start, flows)


@given(
    STARTS,
    FLOWS,
    ENCODINGS,
    st.sampled_from([",.", ";,", ";.", "\t,", "|."]),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d", "%Y%m%d", "%d %b %Y"]),
    st.booleans(),
)
def test_plain_round_trip(tmp_path_factory, start, flows, encoding, marks, form, long):
    rows = [["Estação", "Data", "Vazão"] if long else ["Data", "E70300000", "2453055"]]
    for day, cell in dated(start, flows, marks[1]).items():
        date = day.strftime(form)
        rows += [["2453055", date, cell], ["7", date, "5"]] if long else [[date, "5", cell]]
    path = tmp_path_factory.mktemp("plain") / "flows.csv"
    path.write_bytes("\n".join(map(marks[0].join, rows)).encode(encoding))
    check(path, start, flows)


def test_a_gauge_whose_code_is_also_in_its_unit(save):
    path = save("date,flow_2_m3s,flow_3_m3s\n2000-01-01,2,3\n2000-01-02,2,3\n")
    assert list(read_records(path).records) == ["2", "3"]
    assert_array_equal(read_record(path, "3").record.values, [3, 3])


@pytest.mark.parametrize("form", ["{:.3E}", "{:.2f}", "{:+}", "{},0"])
def test_years_months_and_days_written_as_any_whole_number(save, form):
    rows = [";".join(map(form.format, (2001, 12, day, day))) for day in (30, 31)]
    record = read_record(save("\n".join(["year;month;day;flow_m3s", *rows]))).record
    assert (str(record.start), record.values.tolist()) == ("2001-12-30", [30, 31])


def test_a_fraction_of_a_month_is_refused(save):
    with pytest.raises(InputError, match=r"line 2: '1\.5' under month"):
        read_record(save("year,month,day,flow_m3s\n2001,1.5,1,3\n"))


def test_a_sheet_asked_of_text_files_is_remarked_once(save):
    paths = [save("date,flow_m3s\n2000-01-01,2\n2000-01-02,3\n", name) for name in ("a", "b")]
    (warning,) = read_records(paths, options=ReadOptions(sheets=("Flows",))).warnings
    assert "`sheets` does not apply" in warning
