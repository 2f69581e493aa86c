import json
import subprocess
import sys

import numpy as np
import pytest

from regiotool import Assumptions, AtlasSources, InputError, Plant, Site, evaluate_site, open_atlas
from regiotool.workflows.atlas.build import prepare_atlas

BENEDITO = ("--lat", -26.7833, "--lon", -49.3667, "--area", 692)
OWN = [f"--parameter={text}" for text in ("mlt=27.82", "m=2.859", "d=0.975", "f=0.062")]
MEAN_M3S = 27.82 * 0.692
HERE = ("--lat", -26.9, "--lon", -49.55)
PLANT = ("--head", 45, "--design-flow", 12)


# Bicca (2003), table 4.24, in kW for a metre of head.
@pytest.mark.parametrize(
    ("cap", "ratio", "rho", "power", "mean", "firm"),
    [
        (0.5, 3.86, 0.28, 80.26, 65.92, 56.13),
        (1.0, 3.16, 0.374, 160.53, 100.92, 79.86),
        (1.5, 2.72, 0.41, 240.79, 120.44, 91.25),
        (3.0, 1.70, 0.44, 481.58, 145.23, 106.60),
    ],
)
def test_benedito_novo_with_its_own_parameters(run, cap, ratio, rho, power, mean, firm):
    plant = ("--head", 1, "--design-flow", cap * MEAN_M3S)
    given = ("--variance-ratio", ratio, "--correlation", rho)
    found = run("site", *BENEDITO, *OWN, *plant, *given, "--json").json
    assert 1000 * found["installed_power_mw"]["value"] == pytest.approx(power, rel=0.001)
    assert 1000 * found["mean_energy_mw"]["value"] == pytest.approx(mean, rel=0.001)
    assert 1000 * found["firm_energy_mw"]["value"] == pytest.approx(firm, rel=0.003)


def test_benedito_novo_with_the_default_variance_ratio_and_the_sweep(run):
    found = run("site", *BENEDITO, *OWN, "--head", 1, "--design-flow", MEAN_M3S, "--json").json
    assert 1000 * found["firm_energy_mw"]["value"] == pytest.approx(79.86, rel=0.05)
    sweep = {row["design_ratio"]: 1000 * row["mean_energy_mw"]["value"] for row in found["sweep"]}
    means = [sweep[cap] for cap in (0.5, 1, 1.5, 3)]
    assert means == pytest.approx([65.92, 100.92, 120.44, 145.23], rel=0.001)


def test_the_stored_bundled_atlas_is_what_its_gauges_give():
    stored, fresh = open_atlas(), prepare_atlas(AtlasSources())[0]
    assert stored.names == fresh.names
    site = Site(-25.7, -51.3, 300.0)
    for name in stored.names:
        kept, again = (vars(atlas.at(site).estimate(name)) for atlas in (stored, fresh))
        assert kept == pytest.approx(again, rel=1e-3), name


def test_every_bundled_gauge_can_be_queried():
    atlas = open_atlas()
    gauges = atlas.gauges
    assert len(gauges) == 59
    places = zip(gauges.lonlat, gauges.area_km2, strict=True)
    found = [atlas.at(Site(lat, lon, area)).estimate("mlt").value for (lon, lat), area in places]
    assert np.abs(np.log(found / gauges.columns["mlt"])).max() < 0.3


@pytest.mark.parametrize("model", ["lognormal", "lognormal3", "shot-noise"])
def test_every_flow_and_energy_has_an_interval(run, model):
    found = run("site", *HERE, "--area", 420, *PLANT, "--model", model, "--json").json
    keys = [key for key in found if key.endswith(("_m3s", "_mw", "_gwh"))]
    assert {"mean_flow_m3s", "q95_m3s", "annual_energy_sd_mw", "firm_energy_mw"} <= set(keys)
    for key in set(keys) - {"installed_power_mw"}:
        assert 0 <= found[key]["low"] < found[key]["value"] < found[key]["high"], key
    assert {"monthly_capped_energy_mw", "physical_guarantee_mw"} <= set(keys)
    assert found["mean_energy_mw"]["value"] == pytest.approx(2.75, rel=0.15)
    flows = [point["flow_m3s"]["value"] for point in found["duration_curve"]]
    assert flows == sorted(flows, reverse=True)
    assert flows[-2] == pytest.approx(found["q95_m3s"]["value"])
    assert found["gauges"][0]["weight"] >= found["gauges"][1]["weight"] > 0
    assert found["nearest_gauges"][0]["name"] == "Benedito Novo"
    assert found["warnings"] == []


def test_shot_noise_parameters_keep_their_order_and_the_mean():
    for lat, lon in ((-23.5, -51.0), (-26.9, -49.55), (-28.9, -49.7)):
        found = evaluate_site(Site(lat, lon), assumptions=Assumptions("shot-noise"))
        p = {name: estimate.value for name, estimate in found.parameters.items()}
        assert p["b1"] > p["b2"]
        assert p["nu"] * (p["theta1"] / p["b1"] + p["theta2"] / p["b2"]) == pytest.approx(p["mlt"])


def test_kerns_equations_as_the_source(run):
    basin = ("--kern", "--geology", "basalt", "--slope", 2, "--rain", 1600, "--dry-spell", 4.5)
    place = ("--lat", -28.09, "--lon", -50.06, "--area", 1158, "--parameter", "b2=0.021")
    found = run("site", *place, *basin, *PLANT, "--json").json
    assert found["mean_flow_m3s"]["value"] == pytest.approx(35.14, rel=0.1)
    assert found["firm_energy_mw"]["low"] is None
    assert "Kern" in found["warnings"][0]


def test_a_known_mean_flow_scales_the_mapped_shape():
    site, plant = Site(-26.9, -49.55, 420.0), Plant(45, 12)
    mapped = evaluate_site(site, plant)
    doubled = Site(-26.9, -49.55, 420.0, parameters={"mlt": 2 * mapped.parameters["mlt"].value})
    known = evaluate_site(doubled, Plant(45, 24)).estimates
    for key in ("mean_flow_m3s", "q95_m3s", "mean_energy_mw"):
        assert known[key].value == pytest.approx(2 * mapped.estimates[key].value)
    assert known["mean_flow_m3s"].low is None


def test_draws_carry_the_correlation_of_the_errors():
    local = open_atlas().at(Site(-26.9, -49.55, 420.0))
    draws = local.draws(["mlt", "m", "d", "f"])
    assert np.corrcoef(np.log(draws["mlt"]), draws["m"])[0, 1] > 0.5
    assert np.corrcoef(draws["d"], draws["f"])[0, 1] < -0.3
    ends = np.quantile(draws["mlt"], [0.05, 0.95], method="hazen")
    assert ends == pytest.approx([local.estimate("mlt").low, local.estimate("mlt").high], rel=1e-4)


def test_overrides_move_the_firm_energy_the_right_way():
    def firm(plant=None, **given):
        site, plant = Site(-26.9, -49.55, 420.0), plant or Plant(45, 12)
        found = evaluate_site(site, plant, assumptions=Assumptions(**given))
        return found.estimates["firm_energy_mw"].value

    assert firm(correlation=0.8) < firm() < firm(correlation=0.0)
    assert firm(variance_ratio=4.0) < firm() < firm(variance_ratio=1.0)
    assert firm(Plant(45, 12, residual_flow_m3s=1)) < firm()
    assert (
        firm(Plant(45, 12, min_flow_m3s=4)) < firm() < firm(Plant(45, 12, upstream_storage_hm3=9))
    )


@pytest.mark.parametrize(
    "place",
    [
        (*HERE, "--area", 20),
        (*HERE, "--area", 50_000),
        ("--lat", -23.0, "--lon", -53.3, "--area", 500),
    ],
)
def test_extrapolation_is_answered_with_a_warning(run, place):
    found = run("site", *place, "--json").json
    assert found["mean_flow_m3s"]["value"] > 0
    assert any("Extrapolation" in warning for warning in found["warnings"])


def test_spellings_of_a_coordinate_agree(run):
    flows = [
        run("site", "--lat", lat, "--lon", "49°22'W", "--area", 692, "--json").json["mean_flow_m3s"]
        for lat in ("26°47'S", "26 47 00 S", "-26,7833")
    ]
    assert flows[0] == flows[1]
    assert flows[2]["value"] == pytest.approx(flows[0]["value"], rel=1e-3)


def test_without_an_area_there_are_parameters_and_no_flows(run):
    found = run("site", *HERE, "--json").json
    assert found["parameters"]["mlt"]["value"] > 0
    assert "mean_flow_m3s" not in found
    assert "--area" in found["warnings"][0]


def test_an_atlas_gives_what_its_variables_allow(fitted, scatter):
    site, plant = Site(-26.7, -51.0, 500.0), Plant(45, 12)
    alone = evaluate_site(site, plant, fitted(scatter, "idw")[0])
    assert list(alone.estimates) == ["area_km2", "mean_flow_m3s"]
    assert "no energy" in alone.warnings[-1]
    atlas = fitted(scatter | {"m": np.log(scatter["mlt"]) - 0.4, "d": [0.9] * 20}, "idw")[0]
    partly = evaluate_site(site, plant, atlas)
    assert "mean_energy_mw" in partly.estimates
    assert "firm_energy_mw" not in partly.estimates
    with pytest.raises(InputError, match="shot-noise needs b1"):
        evaluate_site(site, plant, atlas, Assumptions("shot-noise"))


def test_an_m_in_another_unit_is_noticed(fitted, scatter):
    atlas = fitted(scatter | {"m": [0.5] * 20, "d": [0.9] * 20, "f": [0.1] * 20}, "idw")[0]
    found = evaluate_site(Site(-26.7, -51.0, 500.0), Plant(45, 12), atlas)
    assert any("times the mean flow mlt" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--lat", -49.55, "--lon", -26.9), "swapped"),
        (("--lat", 26.9, "--lon", -49.55), "-26.9"),
        (("--lat", -30.03, "--lon", -51.23, "--atlas", "bicca"), "km outside"),
        (("--lat", -34.6, "--lon", -58.4), "km outside Brazil"),
        (("--lat", "26°61'S", "--lon", -49.55), "61"),
        (("--lat", 7024000, "--lon", 644000), "not metres"),
        (("--lat", -26.9), "--lon"),
        ((*HERE, "--area", 0), "--area"),
        ((*HERE, "--area", "nan"), "--area"),
        ((*HERE, *PLANT), "--area"),
        ((*HERE, "--area", 420, "--design-flow", 12), "--head"),
        ((*HERE, "--area", 420, "--correlation", 0.3), "--head"),
        ((*HERE, "--area", 420, "--model", "gamma"), "lognormal"),
        ((*HERE, "--parameter", "f=2"), "at most 1"),
        ((*HERE, "--parameter", "zeta=2"), "not known"),
        ((*HERE, "--attribute", "rain=2"), "not one of the atlas's"),
        ((*HERE, "--lang", "pt"), "--report"),
        ((*HERE, "--atlas", "nowhere"), "not an atlas"),
    ],
)
def test_bad_input_is_one_message(run, arguments, message):
    outcome = run("site", *arguments, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_the_bundled_site_loads_no_heavy_library():
    script = (
        "import sys, json\nfrom regiotool.cli.app import main\n"
        "try: main('site --lat -26.9 --lon -49.55 --area 420 --head 45 --design-flow 12'.split())\n"
        "except SystemExit: print(json.dumps(list(sys.modules)))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert b"Firm energy" in output
    loaded = set(json.loads(output.splitlines()[-1]))
    assert not loaded & {"scipy", "pandas", "numba", "rasterio", "matplotlib", "statsmodels"}
