"""A plant that is described by its river, in each command that takes one."""

import csv
import math
import re

import pytest

import regiotool as rt
from regiotool.base.resources import DATA_DIR

EXAMPLES = DATA_DIR / "examples"
SITE = ("--lat", -26.9, "--lon", -49.55, "--area", 420)
ON_A_RIVER = {
    "site": ("site", *SITE, "--atlas", "brazil"),
    "energy": ("energy", EXAMPLES / "flows.csv"),
}
PLANT = ("--head", 45, "--installed-power", 6, "--turbine", "auto", "--consumptive-use", 0.2)
PERMIT = ("--residual-flow", "50% Q7,10")
rivers = pytest.mark.parametrize("command", ON_A_RIVER.values(), ids=ON_A_RIVER)


@rivers
def test_a_head_alone_is_sized_by_the_mean_flow(run, command):
    found = run(*command, "--head", 45, "--json").json
    assert found["plant"]["design_flow_m3s"] == pytest.approx(found["mean_flow_m3s"]["value"])
    assert any("design flow is the mean flow" in text for text in found["warnings"])
    energies = ("firm_energy_mw", "mean_energy_mw", "physical_guarantee_mw", "installed_power_mw")
    values = [found[key]["value"] for key in energies]
    assert values == sorted(values)


@rivers
def test_a_power_a_turbine_and_a_permit(run, command):
    found = run(*command, *PLANT, *PERMIT, "--json").json
    assert found["installed_power_mw"]["value"] == pytest.approx(6)
    assert (found["plant"]["turbine"], found["plant"]["size_class"]) == ("francis", "PCH")
    assert found["plant"]["residual_flow_m3s"] == pytest.approx(found["q7_10_m3s"]["value"] / 2)
    for key in ("physical_guarantee_mw", "q7_10_m3s", "monthly_capped_energy_mw"):
        assert found[key]["low"] < found[key]["value"] < found[key]["high"]


def test_site_sites_and_python_agree(run, tmp_path):
    expected = run(*ON_A_RIVER["site"], *PLANT, *PERMIT, "--json").json
    assert [month["month"] for month in expected["monthly_flows"]] == list(range(1, 13))
    months = [month["flow_m3s"]["value"] for month in expected["monthly_flows"]]
    assert sum(months) / 12 == pytest.approx(expected["mean_flow_m3s"]["value"], rel=0.01)
    table, out = tmp_path / "sites.csv", tmp_path / "out.csv"
    table.write_text(
        "lat,lon,area_km2,head_m,power_kw,turbine,consumptive_use_m3s,residual_flow_m3s\n"
        '-26.9,-49.55,420,45,6000,auto,0.2,"50% Q7,10"\n-26,-50,300,400,900,kaplan,0,1\n'
    )
    assert run("sites", table, "--atlas", "brazil", "-o", out).status == 0
    row, refused = csv.DictReader(out.read_text("utf-8").splitlines())
    assert "2 to 40 m" in refused["error"]
    plant = {"head_m": 45, "installed_power_mw": 6, "turbine": "auto", "consumptive_use_m3s": 0.2}
    plant["residual_flow_m3s"] = "50% Q7,10"
    answer = rt.evaluate_site(rt.Site(-26.9, -49.55, 420), plant, atlas="brazil")
    for key in ("physical_guarantee_mw", "q7_10_m3s", "mean_energy_mw"):
        cells = [float(row[key + end]) for end in ("", "_low", "_high")]
        assert cells == pytest.approx(list(expected[key].values()))
        assert answer.estimates[key].value == pytest.approx(expected[key]["value"])


def test_an_inventory_states_its_assumed_loss(run, tmp_path):
    table, out = tmp_path / "sites.csv", tmp_path / "out.csv"
    table.write_text("lat,lon,area_km2,gross_head_m,power_kw\n-26.9,-49.55,420,100,5000\n")
    outcome = run("sites", table, "-o", out)
    (row,) = csv.DictReader(out.read_text("utf-8").splitlines())
    assert "loss of 3%" in outcome.err
    assert (float(row["plant_net_head_m"]), row["plant_size_class"]) == (97, "CGH")


@rivers
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--head", 300, "--turbine", "kaplan"), "2 to 40 m"),
        (("--head", 1, "--turbine", "auto"), "2 to 1300 m"),
        (("--head", 45, "--turbine", "francis", "--efficiency", 0.9), "own efficiency"),
        (("--head", 45, "--design-flow", 12, "--design-ratio", 1), "--design-flow.*--design-ratio"),
        (("--head", 45, "--design-ratio", 1, "--installed-power", 3), "ratio.*--installed-power"),
        (("--head", 45, "--residual-flow", "50% Q12"), "Q90, Q95, Q98, Q7,10 or MLT"),
        (("--head", 45, "--teif", 2), "write 2% as 0.02"),
    ],
)
def test_an_impossible_plant_is_refused(run, command, options, cause):
    outcome = run(*command, *options)
    assert outcome.status == 2
    assert re.search(cause, outcome.err), outcome.err


@rivers
def test_a_residual_flow_above_the_mean_runs_with_a_warning(run, command):
    found = run(*command, "--head", 45, "--design-flow", 12, "--residual-flow", 60, "--json").json
    assert found["mean_energy_mw"]["value"] > 0
    assert any("times the mean flow, so the plant" in text for text in found["warnings"])


def test_an_atlas_that_lacks_a_figure_says_which_has_it(run):
    notes = run("site", *SITE, "--atlas", "bicca", "--json").json["assumptions"]
    for figure in ("no Q7,10", "no mean flow by month"):
        assert any(figure in note and "--atlas brazil" in note for note in notes)
    outcome = run("site", *SITE, "--atlas", "bicca", "--head", 45, *PERMIT)
    assert outcome.status == 2
    assert "--atlas brazil" in outcome.err


def test_a_mapped_q7_10_is_given_in_m3s_and_every_parameter_has_its_unit(run, tmp_path):
    table, atlas = tmp_path / "gauges.csv", tmp_path / "atlas"
    rows = [
        f"{i},{-27 + i % 4 / 4},{-50 + i // 4 / 4},500,25,{3 + math.sin(i) / 9}" for i in range(16)
    ]
    table.write_text("\n".join(["code,lat,lon,area_km2,mlt,q7_10", *rows]))
    variables = ("--variable", "mlt", "--variable", "q7_10")
    built = run("build", table, *variables, "--method", "idw", "--cell", 20000, "-o", atlas)
    assert built.status == 0, built.err
    found = run("site", *SITE, "--atlas", atlas, "--json").json
    assert found["q7_10_m3s"]["value"] == pytest.approx(
        found["parameters"]["q7_10"]["value"] * 0.42
    )
    lines = re.findall(r"Q7,10 .*\d\.\d.*", run("site", *SITE, "--atlas", atlas).out)
    assert [("m³/s" in line, "L/s/km²" in line) for line in lines] == [(True, False), (False, True)]


@pytest.mark.parametrize("river", [SITE, (EXAMPLES / "flows.csv",)], ids=["site", "record"])
def test_revenue_sizes_a_plant_as_energy_does(run, river):
    plant = (*PLANT, "--residual-flow", "50% Q95")
    sized = run("site" if river is SITE else "energy", *river, *plant, "--json").json["plant"]
    terms = ("--tariff", 200, "--years", 15, "--rates", 0.1, "--json")
    described = run("revenue", *river, *plant, *terms).json
    flows = (
        "--design-flow",
        sized["design_flow_m3s"],
        "--residual-flow",
        sized["residual_flow_m3s"],
    )
    rest = ("--head", 45, "--turbine", "francis", "--consumptive-use", 0.2)
    assert described["cases"] == run("revenue", *river, *flows, *rest, *terms).json["cases"]
