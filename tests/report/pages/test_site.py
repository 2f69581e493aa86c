from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
import shapely

import regiotool as rt
from regiotool.base.estimate import Estimate
from regiotool.base.resources import DATA_DIR
from regiotool.report.pages.site import site_report
from regiotool.terrain.catchments import Catchment

HERE = ("--lat", -26.9, "--lon", -49.55)
FORMAT_1 = Path(__file__).parents[2] / "atlas" / "format1"
ON_RECORDS = ("--lat", -26.9, "--lon", -50.55, "--area", 420, "--atlas", FORMAT_1)
MAP, CURVE = "Map of the site and its gauges", "Flow duration curve"


@pytest.fixture
def report(write_report):
    return partial(write_report, "site")


def test_the_page_has_the_figures_of_the_json(report, shows):
    page, answer = report(*HERE, "--area", 420, "--head", 45, "--design-flow", 12)
    for label, key in (
        ("Mean flow", "mean_flow_m3s"),
        ("Q98", "q98_m3s"),
        ("Energy a year", "annual_energy_gwh"),
        ("Physical guarantee (estimate)", "physical_guarantee_mw"),
        ("Firm energy", "firm_energy_mw"),
    ):
        assert shows(page.row(label), answer[key])
    assert shows(page.row("Capacity factor"), [100 * x for x in answer["capacity_factor"].values()])
    for label, end in (
        ("Flow, m³/s", "value"),
        ("90% interval, from", "low"),
        ("90% interval, to", "high"),
    ):
        assert shows(
            page.row(label), [point["flow_m3s"][end] for point in answer["duration_curve"]]
        )
    for cell, key in zip(
        page.row("3.00")[-3:],
        ("mean_energy_mw", "physical_guarantee_mw", "firm_energy_mw"),
        strict=True,
    ):
        assert shows([cell], answer["sweep"][-1][key])
    first = answer["gauges"][0]
    assert page.row(first["code"])[::3] == [first["name"], f"{first['weight']:.0%}"]
    assert list(page.pictures) == [MAP, CURVE, "Energy against design flow"]
    assert "Firm energy 2.2 average MW" in page.text.partition("The site and its catchment")[0]
    for said in (
        "is assumed, from Bicca's curve",
        "seasons are not shown",
        "Floods are not estimated",
        "No residual flow",
        "allows for no outages",
    ):
        assert said in page.text


def test_the_name_is_the_title_and_stays_text(report, awkward):
    page, _ = report(*HERE, "--area", 420, "--name", awkward)
    assert page.text.count(awkward) == 2
    assert list(page.pictures) == [MAP, CURVE]
    assert "MW" not in page.text


def test_portuguese_with_a_plant_file_and_warnings(report):
    plant = DATA_DIR / "examples" / "plant.toml"
    page, _ = report(*HERE, "--area", 12.5, "--plant", plant, "--name", "Warnings", lang="pt")
    assert page.text.count("Warnings") == 2
    assert "Extrapolação: a área de 12,5 km²" in page.text
    assert "Vazão remanescente 1,2 m³/s" in page.text
    assert "conforme a carga da unidade 70% com 30%; " in page.text


def test_brazils_atlas_has_the_seasons_and_q7_10(report, shows):
    plant = ("--head", 12, "--turbine", "propeller", "--residual-flow", "50% Q95")
    page, answer = report("--lat", -20.9, "--lon", -43.55, "--area", 420, *plant, lang="pt")
    assert page.row("Mês")[1::10] == ["fev", "dez"]
    assert shows(page.row("Vazão, m³/s"), [m["flow_m3s"]["value"] for m in answer["monthly_flows"]])
    assert shows(page.row("Q7,10"), answer["q7_10_m3s"])
    assert "ou 50% da Q95" in page.text
    assert "turbina Hélice" in page.text


def test_an_atlas_of_records_has_the_floods_of_the_command(report, run, shows):
    page, _ = report(*ON_RECORDS)
    for flood in run("floods", *ON_RECORDS, "--json").json["floods"]:
        cells = page.row(f"{flood['return_period_years']:g}")
        assert shows(cells[:2], flood["daily_flow_m3s"])
        assert shows(cells[2:], flood["peak_flow_m3s"])
    assert "not for a spillway's design" in page.text


def test_measured_flows(report, tmp_path):
    series = rt.estimate_series(rt.Site(-26.9, -50.55, 420), FORMAT_1)
    (1.15 * series.to_frame()["flow_m3s"]).loc["1999"].to_csv(tmp_path / "measured.csv")
    page, _ = report(*ON_RECORDS, "--measured", tmp_path / "measured.csv", "--head", 45, lang="pt")
    assert page.row("Dias medidos no local") == ["365"]
    assert "não entram nas cheias" in page.text  # this atlas has not mapped them
    assert "as medições pesam" in page.text
    assert "não substituem medições" not in page.text


def test_no_area(report, shows):
    page, answer = report(*HERE)
    assert list(page.pictures) == [MAP]
    assert "Flows need the drainage area." in page.text
    assert shows(page.row("Mean specific flow, mlt"), answer["parameters"]["mlt"])


def test_shot_noise(report):
    page, _ = report(*HERE, "--area", 420, "--head", 45, "--model", "shot-noise", lang="pt")
    assert page.row("Ruído de impulsos: recessão rápida, b1")[-1] == "1/dia"
    assert page.row("Energia com vazões mensais")[2] == "MW médios"


def test_mlt_alone_from_one_gauge_with_an_awkward_name(build, report, awkward):
    folder, _ = build({"lat": [-26.9], "lon": [-49.55], "area_km2": [100], "mlt": [20]})
    page, _ = report(*HERE, "--atlas", folder, "--area", 50, "--head", 45, "--design-flow", 1)
    assert page.row("Mean flow")[:2] == ["1.00", "m³/s"]
    assert page.row("G0")[0] == awkward
    assert "There is no energy" in page.text
    assert "Too few gauges have “Mean specific flow, mlt”" in page.text
    assert list(page.pictures) == [MAP]


def test_a_given_mean_flow_has_no_gauge_behind_it(report):
    page, _ = report(*HERE, "--parameter", "mlt=30")
    assert "None has any weight" in page.text
    assert "taken as exact: “Mean specific flow, mlt”" in page.text


def test_a_cut_catchment_and_a_river_that_runs_dry(page):
    polygon = shapely.Point(-49.65, -26.9).buffer(0.1)
    found = Catchment(polygon, 345.67, -49.551, -26.901, 148.2, -0.052, True, 612.4, None, ())
    atlas, site = rt.open_atlas(), rt.Site(-26.9, -49.55, 365, polygon, delineation=found)
    answer = rt.evaluate_site(site, rt.Plant(45, 12), atlas)
    dry = {95: Estimate(0.0, 0.0, 0.1), 98: Estimate(0.0)}
    shown = page(site_report(atlas, replace(answer, duration_curve=answer.duration_curve | dry)))
    assert shown.row("Area at least (cut by the terrain model's edge)") == ["346 km²"]
    assert shown.row("Moved from the given point by") == ["148 m"]
    assert shown.row("Difference from the declared area") == ["-5.2%"]
    assert "Slope" not in shown.text
    assert shown.row("Flow, m³/s")[-2:] == ["0", "0"]


def test_a_terrain_gives_the_catchment_and_the_rivers_of_the_map(report, page, real, cache):
    dem = real / "terrain" / "upper_iguacu_dem.tif"
    shown, answer = report("--lat", -25.5156, "--lon", -49.2094, "--dem", dem)
    assert shown.row("Drainage area") == [f"{answer['area_km2']['value']:.0f} km²"]
    atlas = rt.open_atlas()
    again = rt.evaluate_site(rt.locate(-25.5156, -49.2094, dem=dem))
    without_rivers = page(site_report(atlas, again))
    assert without_rivers.text == shown.text
    assert without_rivers.pictures[MAP] != shown.pictures[MAP]
