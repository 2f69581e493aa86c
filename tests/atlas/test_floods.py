"""``floods`` from a record and at a site."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from regiotool import InputError, Site, open_atlas, study_floods
from regiotool.atlas.floods import site_floods
from regiotool.base.resources import DATA_DIR
from regiotool.flows.floods.annual_maxima import annual_maxima
from regiotool.flows.floods.l_moments import GEV
from regiotool.flows.floods.region import regional_ratios
from regiotool.flows.record import Period
from regiotool.formats.records.daily import read_records
from regiotool.report.figures.floods import probability_png

FLOWS = DATA_DIR / "examples" / "flows.csv"
FORMAT_1 = Path(__file__).with_name("format1")
SITE = Site(-26.9, -50.55, 420.0)
HERE = ("--lat", SITE.lat, "--lon", SITE.lon, "--area", SITE.area_km2)
PERIODS = ("--return-period", 1000, "--return-period", 10, "--return-period", 100)


def export(real, code):
    return next((real / "santa-catarina" / "hidroweb").glob(f"*{code}*"))


def river(peaks, day=180):
    days = pd.date_range("1980-01-01", f"{1979 + len(peaks)}-12-31")
    flows = pd.Series(np.random.default_rng(0).uniform(20, 30, len(days)), days)
    flows[days.day_of_year == day] = peaks
    return flows


def test_a_real_record_gives_the_reference_floods(run, real):
    options = ("--period", "1977-2006", "--area", 1000, *PERIODS, "--json")
    found = run("floods", export(real, 70300000), *options).json
    figures = found["mean_annual_flood_m3s"]["value"], found["l_cv"], found["l_skewness"]
    assert figures == pytest.approx((621.45, 0.2619, 0.1031), rel=5e-4)
    assert found["gauge_years"] == 25
    for flood, years, flow in zip(
        found["floods"], (10, 100, 1000), (1012, 1431, 1752), strict=True
    ):
        daily, peak = flood["daily_flow_m3s"], flood["peak_flow_m3s"]
        assert flood["return_period_years"] == years
        assert daily["low"] < daily["value"] == pytest.approx(flow, rel=2e-3)
        assert peak["high"] > peak["value"] == pytest.approx(1.3349 * flow, rel=2e-3)


def test_the_53_gauges_give_the_reference_growth_curve(real):
    with (real / "santa-catarina" / "scored_gauges.csv").open() as file:
        records = read_records([export(real, row["code"]) for row in csv.DictReader(file)]).records
    maxima = np.array([annual_maxima(record, Period(1977, 2006)) for record in records.values()])
    ratios = regional_ratios(maxima)[:2]
    assert np.isfinite(maxima).sum() == 1355
    assert ratios == pytest.approx([0.2661, 0.1855], rel=5e-4)
    assert GEV.fit(1, *ratios).flood([10, 100, 1000]) == pytest.approx([1.642, 2.6, 3.596], 2e-3)
    above = np.zeros(2)
    for row, own in enumerate(maxima):
        growth = GEV.fit(np.nanmean(own), *regional_ratios(np.delete(maxima, row, 0))[:2])
        above += (own[:, None] > growth.flood([10, 100])).sum(axis=0)
    assert above.tolist() == [116, 18]


def test_a_record_is_printed_and_drawn_with_its_limits(run, tmp_path):
    outcome = run("floods", FLOWS, "--return-period", "2,33", "--plot", tmp_path / "floods.png")
    assert "2.33 years" in outcome.out
    assert "not for a spillway's design" in outcome.err
    assert "Give --area for the peaks" in outcome.err
    assert (tmp_path / "floods.png").read_bytes().startswith(b"\x89PNG")


def test_doubtful_maxima_are_named():
    def codes(flows, **options):
        return {warning.code for warning in study_floods(flows, **options).warnings}

    peaks = np.random.default_rng(1).uniform(100, 200, 20)
    usual = codes(river(peaks), area_km2=500, return_periods_years=[10])
    assert usual == {"floods.screening_only"}
    assert "floods.not_stationary" in codes(river(np.sort(peaks)))
    assert "floods.season_split" in codes(river(peaks, day=5))
    assert "floods.season_split" not in codes(river(peaks, day=5), year_start=9)
    assert {"floods.short_record", "floods.small_basin"} < codes(river(peaks[:8]), area_km2=50)
    assert "floods.heavy_tail" in codes(river(np.append(peaks, 2000)))
    capped = study_floods(river([200, 199, 198, 201, 50, 202, 197]))
    assert "floods.bounded_tail" in {warning.code for warning in capped.warnings}
    assert capped.mean_annual_flood_m3s.low >= 0
    washed_away = river(np.append(400, peaks)).drop(pd.date_range("1980-07-01", "1980-10-01"))
    assert {"floods.largest_left_out", "floods.years_left_out"} < codes(washed_away)


def test_the_area_that_a_file_states_gives_the_peaks():
    flows = river(np.random.default_rng(1).uniform(100, 200, 8))
    table = pd.DataFrame({"code": "A", "date": flows.index, "flow": flows.array, "area_km2": 1000})
    flood = study_floods(table).floods[0]
    assert flood.peak_flow_m3s.value == pytest.approx(1.3349 * flood.daily_flow_m3s.value, 1e-4)


def test_records_that_hold_no_floods_are_refused():
    for flows, cause in (
        (river([100, 150, 120, 90]), "4 complete years"),
        (river([100] * 9), "the same largest flow"),
        (river(np.arange(90, 99)).resample("MS").mean().resample("D").ffill(), "(?i)monthly"),
    ):
        with pytest.raises(InputError, match=cause):
            study_floods(flows)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((), "either a daily record, or a site"),
        ((FLOWS, *HERE), "either a daily record, or a site"),
        ((FLOWS, "--return-period", 0.01), "above 1"),
        ((FLOWS, "--return-period", "nan"), "above 1"),
        ((FLOWS, "--lang", "fr"), "--lang"),
        ((FLOWS, "--area", -1), "--area"),
        ((FLOWS, "--return-period", 1), "--return-period is 1."),
        ((FLOWS, "--return-period", "1e9"), "at most 100,000"),
        (HERE, "regiotool fetch flows --near -26.9,-50.55"),
        ((*HERE, "--atlas", "brazil"), "Any atlas built from records does"),
        ((*HERE[:4], "--atlas", FORMAT_1), "--area"),
        ((*HERE, "--atlas", FORMAT_1, "--period", "1990-1999"), "describe a record"),
    ],
)
def test_impossible_input_says_what_is_needed(run, arguments, said):
    outcome = run("floods", *arguments)
    assert outcome.status == 2
    assert said in outcome.err


def test_a_sites_floods_are_the_mapped_flood_times_the_regions_growth(run, record_atlas):
    assert (record_atlas.folder / "rasters" / "mean_annual_flood.tif").is_file()
    found = run("floods", *HERE, "--atlas", record_atlas.folder, *PERIODS, "--json").json
    index = found["mean_annual_flood_m3s"]
    assert index["value"] == pytest.approx(record_atlas.at(SITE).values["mean_annual_flood"] * 0.42)
    maxima = [annual_maxima(each, record_atlas.period) for each in record_atlas.records().values()]
    expected = GEV.fit(index["value"], *regional_ratios(np.array(maxima))[:2]).flood(1000)
    rarest = found["floods"][-1]["daily_flow_m3s"]
    assert rarest["value"] == pytest.approx(expected)
    assert rarest["high"] / rarest["low"] > index["high"] / index["low"] > 1
    assert np.isfinite(found["heterogeneity"]["h"])
    assert "spillway" in found["warnings"][0]


def test_an_atlas_without_the_map_fits_it_from_its_records(record_atlas):
    built = site_floods(record_atlas, SITE)
    earlier = open_atlas(record_atlas.folder)
    earlier.model.names = tuple(name for name in earlier.names if name != "mean_annual_flood")
    earlier.model.stored = {name: earlier.model.stored[name] for name in earlier.names}
    del earlier.gauges.columns["mean_annual_flood"]
    pd.testing.assert_frame_equal(
        site_floods(earlier, SITE).to_frame(), built.to_frame(), rtol=1e-4
    )
    released = site_floods(open_atlas(FORMAT_1), SITE)
    assert released.floods[0].daily_flow_m3s.value == pytest.approx(
        built.floods[0].daily_flow_m3s.value, rel=0.2
    )
    assert probability_png(released, "pt") != probability_png(released)


def test_a_known_mean_flood_holds_and_the_bundled_atlas_has_none(record_atlas):
    known = Site(-26.9, -50.55, 420.0, parameters={"mean_annual_flood": 300})
    assert study_floods(known, record_atlas).mean_annual_flood_m3s.value == pytest.approx(126)
    assert site_floods(open_atlas(), SITE) is None
