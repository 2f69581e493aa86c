"""``series`` and ``--measured``, on the stored atlas of format 1."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import regiotool as rt
from regiotool.errors import InputError
from regiotool.flows.mean_error import mean_log_sd
from regiotool.formats.records.daily import read_record
from regiotool.formats.records.monthly import read_monthly

FORMAT_1 = Path(__file__).parents[2] / "atlas" / "format1"
SITE = rt.Site(-26.9, -50.55, 420)
FLAGS = ("--lat", -26.9, "--lon", -50.55, "--area", 420, "--atlas", FORMAT_1)
PLANT = rt.Plant(45, 8)


@pytest.fixture(scope="module")
def atlas():
    return rt.open_atlas(FORMAT_1)


@pytest.fixture(scope="module")
def series(atlas):
    return rt.estimate_series(SITE, atlas)


@pytest.fixture(scope="module")
def year(series):
    """A year of a river that is 15% wetter than the atlas says."""
    return (1.15 * series.to_frame()["flow_m3s"]).loc["1999"]


def codes(result):
    return {getattr(warning, "code", None) for warning in result.warnings}


def width(estimate):
    return (estimate.high - estimate.low) / estimate.value


def test_a_series_has_every_day_and_the_figures_of_site(atlas, series):
    frame, answer = series.to_frame(), rt.evaluate_site(SITE, PLANT, atlas).estimates
    assert list(frame.index) == list(pd.date_range("1995-01-01", "2004-12-31"))
    assert (frame.flow_m3s_low < frame.flow_m3s).all()
    assert (frame.flow_m3s < frame.flow_m3s_high).all()
    assert series.mean_flow_m3s.value == answer["mean_flow_m3s"].value
    assert frame.flow_m3s.mean() == pytest.approx(answer["mean_flow_m3s"].value)
    assert frame.flow_m3s.quantile(0.05) == pytest.approx(answer["q95_m3s"].value, rel=0.01)
    energy = rt.study_energy(frame, PLANT).estimates["mean_energy_mw"].value
    assert energy == pytest.approx(answer["mean_energy_mw"].value, rel=0.01)
    assert sum(donor.weight for donor in series.donors) == pytest.approx(1)


def test_months_are_the_means_of_the_days_in_a_narrower_band(atlas, series):
    months = rt.estimate_series(SITE, atlas, step="monthly").to_frame()
    of_days = series.to_frame().drop(columns="source").resample("MS").mean()
    assert months.flow_m3s.to_numpy() == pytest.approx(of_days.flow_m3s.to_numpy())
    assert months.flow_m3s_high.mean() < of_days.flow_m3s_high.mean()


@pytest.mark.parametrize("name", ["site.csv", "site.xlsx"])
@pytest.mark.parametrize("step", ["daily", "monthly"])
def test_a_file_reads_back_with_the_error_of_its_mean(run, tmp_path, name, step):
    found = run("series", *FLAGS, "--step", step, "-o", tmp_path / name, "--json").json
    record = (read_record if step == "daily" else read_monthly)(tmp_path / name).record
    mean = found["mean_flow_m3s"]
    assert (record.step, len(record.values)) == (step, 3653 if step == "daily" else 120)
    assert record.values.mean() == pytest.approx(found["series_mean_m3s"], rel=1e-4)
    log_sd = np.log(mean["high"] / mean["low"]) / 3.29
    assert mean_log_sd(record) == pytest.approx(log_sd, abs=1e-3)
    if name.endswith("csv"):
        header = (tmp_path / name).read_text().splitlines()[0]
        assert header == "date,flow_m3s,flow_m3s_low,flow_m3s_high,source"


def test_the_workbook_has_the_year_by_month_table(series, tmp_path):
    series.write(tmp_path / "site.xlsx")
    book = openpyxl.load_workbook(tmp_path / "site.xlsx")
    assert book.sheetnames == ["series", "year by month", "donors", "notes"]
    header, *rows = book["year by month"].values
    days = series.to_frame().flow_m3s
    assert (header[1], header[13]) == ("jan_m3s", "year_m3s")
    assert [row[0] for row in rows] == [*range(1995, 2005), "minimum", "mean", "maximum"]
    assert rows[1][3] == pytest.approx(days.loc["1996-03"].mean(), rel=1e-3)
    assert rows[1][13] == pytest.approx(days.loc["1996"].mean(), rel=1e-3)


def test_days_that_no_donor_measured_are_filled_and_named(atlas, monkeypatch):
    records = {code: record.apply(np.copy) for code, record in atlas.records().items()}
    for record in records.values():
        record.values[record.dates.astype("M8[M]") == np.datetime64("2000-06")] = np.nan
    monkeypatch.setattr(atlas, "records", lambda: records)
    found = rt.estimate_series(SITE, atlas)
    frame = found.to_frame()
    assert frame.notna().all().all()
    assert frame.source.str.startswith("seasonal mean").sum() == 30
    assert "series.silent_days" in codes(found)


def test_a_period_is_cut_to_the_donors_years(atlas):
    found = rt.estimate_series(SITE, atlas, period="2000-2030")
    assert (str(found.period), "series.partial_period" in codes(found)) == ("2000-2004", True)
    with pytest.raises(InputError, match="No donor has a flow in 2020-2030"):
        rt.estimate_series(SITE, atlas, period="2020-2030")


def test_without_records_it_says_how_to_get_them(run, tmp_path):
    refused = run("series", *FLAGS[:6], "-o", tmp_path / "site.csv")
    assert refused.status == 2
    assert "regiotool fetch flows --near -26.9,-50.55 --radius 150" in refused.err
    assert "regiotool build" in refused.err


@pytest.mark.parametrize("step", ["D", "MS"])
def test_a_measured_year_moves_and_narrows_the_figures(atlas, year, step):
    before = rt.evaluate_site(SITE, PLANT, atlas)
    after = rt.evaluate_site(SITE, PLANT, atlas, measured=year.resample(step).mean())
    measured, mapped = after.site.measured, before.estimates["mean_flow_m3s"].value
    assert measured.extended_mean_m3s.value == pytest.approx(1.15 * mapped, rel=0.01)
    expected = mapped * (measured.extended_mean_m3s.value / mapped) ** measured.weight
    assert after.estimates["mean_flow_m3s"].value == pytest.approx(expected, rel=0.03)
    assert width(after.estimates["mean_flow_m3s"]) < width(measured.extended_mean_m3s)
    for key in ("mean_flow_m3s", "mean_energy_mw", "firm_energy_mw"):
        assert width(after.estimates[key]) < width(before.estimates[key])
    for percent in after.duration_curve if step == "D" else (30, 50, 70):  # months hide the rest
        assert width(after.duration_curve[percent]) < width(before.duration_curve[percent])
    assert codes(after) == codes(before)


def test_measured_days_stand_in_the_series_as_they_are(atlas, series, year):
    frame = rt.estimate_series(SITE, atlas, measured=year).to_frame()
    own, rest, before = frame.loc["1999"], frame.loc["2001"], series.to_frame().loc["2001"]
    assert set(own.source) == {"measured"}
    for column in ("flow_m3s", "flow_m3s_low", "flow_m3s_high"):
        assert own[column].to_numpy() == pytest.approx(year.to_numpy())
    reach, before = (each.flow_m3s_high / each.flow_m3s for each in (rest, before))
    assert reach.mean() < before.mean()


def test_a_record_in_litres_contradicts_the_atlas(run, tmp_path, year):
    (1000 * year).rename("flow").to_csv(tmp_path / "weir.csv")
    flags = ("site", *FLAGS, "--measured", tmp_path / "weir.csv", "--json")
    assert "disagree far beyond" in json.dumps(run(*flags).json["warnings"])
    mended = run(*flags, "--flow-unit", "l/s").json
    assert "disagree" not in json.dumps(mended["warnings"])
    assert mended["measured"]["days"] == 365


@pytest.mark.parametrize(
    ("spoil", "text"),
    [
        (lambda year: year.shift(9000, freq="D"), "shares no day with the donors"),
        (lambda year: year[:10], "shares only 10 days"),
        (lambda year: 0 * year, "dry on all"),
        (lambda year: pd.DataFrame({"a": year, "b": year}), "holds 2 gauges"),
    ],
)
def test_a_record_that_cannot_be_extended_is_refused(atlas, year, spoil, text):
    with pytest.raises(InputError, match=text):
        rt.evaluate_site(SITE, atlas=atlas, measured=spoil(year))


def test_an_estimate_is_not_taken_for_a_measurement(atlas, series):
    with pytest.raises(InputError, match="is an estimated series"):
        rt.evaluate_site(SITE, atlas=atlas, measured=series.to_frame())
