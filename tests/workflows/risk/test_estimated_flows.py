"""``energy``, ``storage`` and ``revenue`` on flows that are an estimate, and at a site."""

from pathlib import Path

import numpy as np
import pytest

import regiotool as rt
from regiotool.cli.app import main

FORMAT_1 = Path(__file__).parents[2] / "atlas" / "format1"
FLOWS = Path(__file__).parents[3] / "data" / "examples" / "flows.csv"
SITE = rt.Site(-26.9, -50.55, 420)
AT_SITE = ("--lat", -26.9, "--lon", -50.55, "--area", 420)
PLANT = ("--head", 45, "--design-flow", 8, "--json")
QUICK = ("--series", 40, "--years", 200, "--json")
CONCESSION = ("--tariff", 300, "--years", 30, "--rates", 0.08)


@pytest.fixture(
    scope="module", params=["daily.csv", "daily.xlsx", "monthly.csv", "monthly.xlsx"], name="files"
)
def a_series_and_its_bare_flows(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("series") / request.param
    series = rt.estimate_series(SITE, FORMAT_1, step=path.stem)
    series.write(path)
    series.to_frame()["flow_m3s"].to_csv(bare := path.with_name("bare.csv"))
    return path, bare, series.mean_flow_m3s


def test_energy_adds_the_error_of_the_mean_to_that_of_the_years(run, files):
    stated, bare = (run("energy", path, *PLANT).json for path in files[:2])
    energy = "mean_energy_mw" if files[0].stem == "daily" else "monthly_capped_energy_mw"
    for key in ("mean_flow_m3s", energy, "physical_guarantee_mw"):
        assert stated[key]["value"] == pytest.approx(bare[key]["value"], rel=1e-3)
        assert stated[key]["low"] < bare[key]["low"] < bare[key]["high"] < stated[key]["high"]
    mapped, years = files[2], bare["mean_flow_m3s"]
    below = np.hypot(mapped.value - mapped.low, years["value"] - years["low"])
    assert stated["mean_flow_m3s"]["low"] == pytest.approx(mapped.value - below, rel=0.02)


def test_storage_yields_less_for_the_error_of_the_mean(run, files):
    stated, bare = (run("storage", path, "--volume", 200, *QUICK).json for path in files[:2])
    log_sd = np.log(files[2].high / files[2].low) / 3.29
    assert stated["mean_flow_error"] == pytest.approx(log_sd, abs=1e-3)
    assert bare["mean_flow_error"] is None
    assert stated["yield_without_uncertainty_m3s"] == pytest.approx(bare["yield_m3s"], rel=1e-3)
    assert stated["yield_m3s"] < 0.99 * bare["yield_m3s"]


def test_revenue_takes_the_error_that_the_file_states(run, files):
    error = ("--mean-flow-error", np.log(files[2].high / files[2].low) / 3.29)
    stated, bare, by_hand = (
        p90(run("revenue", *source, *PLANT, *CONCESSION).json)
        for source in (files[:1], files[1:2], (files[1], *error))
    )
    assert stated == pytest.approx(by_hand, rel=2e-3)
    assert stated < 0.99 * bare


def p90(study):
    return study["cases"][0]["synthetic"]["revenue"]["p90"]


@pytest.mark.parametrize(
    ("flows", "atlas"), [((), "bicca"), ((), "brazil"), ((), FORMAT_1), ((FLOWS,), "bicca")]
)
def test_storage_takes_a_site_with_the_atlas_mean_and_its_error(run, flows, atlas):
    study = run("storage", *flows, *AT_SITE, "--atlas", atlas, "--volume", 100, *QUICK).json
    answer = run("site", *AT_SITE, "--atlas", atlas, "--json").json
    mean = answer["mean_flow_m3s"]
    assert study["atlas"] == rt.open_atlas(atlas).name
    assert study["mean_flow_m3s"] == pytest.approx(mean["value"], rel=0.01)
    log_sd = np.log(mean["high"] / mean["low"]) / 3.29
    assert study["mean_flow_error"] == pytest.approx(log_sd, abs=0.01)
    assert answer["q95_m3s"]["value"] < study["yield_m3s"] < study["yield_without_uncertainty_m3s"]


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ((), "Give a file of flows, or a site"),
        ((*AT_SITE, "--period", "1980-1990"), "holds none"),
        ((*AT_SITE, "--gauge", "1"), "--gauge"),
    ],
)
def test_storage_refuses_what_needs_a_record(run, options, text):
    refused = run("storage", "--volume", 100, *options)
    assert refused.status == 2
    assert text in refused.err


@pytest.fixture(scope="module")
def iguacu(real, tmp_path_factory):
    """The upper Iguaçu's 805 km², transposed from a flashy gauge of Santa Catarina."""
    state, path = real / "santa-catarina", tmp_path_factory.mktemp("iguacu") / "ig.csv"
    records = (state / "hidroweb" / "65135000.csv", "--gauges", state / "gauges.csv")
    place = ("--lat", -25.5156, "--lon", -49.2094, "--dem", real / "terrain/upper_iguacu_dem.tif")
    with pytest.raises(SystemExit) as stop:
        main([str(word) for word in ("transpose", *records, *place, "-o", path)])
    assert not stop.value.code
    return path


def test_storage_leaves_a_scheme_that_empties_a_flashy_rivers_months(run, iguacu):
    study = run("storage", iguacu, "--volume", 20, *QUICK).json
    assert study["disaggregation"] == "fragments"
    assert study["yield_m3s"] == pytest.approx(4.3, abs=0.2)
    assert study["record_yield_m3s"] == pytest.approx(4.1, abs=0.15)
    asked = run("storage", iguacu, "--volume", 20, "--disaggregation", "linked", *QUICK).json
    assert asked["yield_m3s"] < 3


def test_storage_keeps_its_released_answer_where_the_record_bears_it_out(run):
    study = run("storage", FLOWS, "--draft", 18, "--horizon", 30, "--series", 100, "--json").json
    assert study["disaggregation"] == "linked"
    assert study["volume_at_risk_hm3"] == pytest.approx(260.83, abs=0.01)
    assert any("fragments avoids them" in warning for warning in study["warnings"])


def test_revenue_on_a_transposed_file_is_that_at_its_site(run, iguacu):
    plant = ("--head", 20, "--design-flow", 12, "--residual-flow", 1)
    options = (iguacu, *plant, *CONCESSION, "--uncertainty", "--json")
    place = ("--lat", -25.5156, "--lon", -49.2094, "--area", 805.3)
    studies = (
        run("revenue", *options, *more).json for more in ((), place, ("--mean-flow-error", 0))
    )
    # A site rescales the complete years to the atlas's mean, so compare shares of the mean year.
    alone, placed, exact = (study["cases"][0]["synthetic"]["ratio"]["p90"] for study in studies)
    assert alone == pytest.approx(placed, rel=0.01)
    assert alone < 0.96 * exact
