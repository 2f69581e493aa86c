import re
from dataclasses import replace

import pytest
import shapely

from regiotool.atlas.query.site import Site
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.base.estimate import Estimate
from regiotool.base.resources import DATA_DIR
from regiotool.energy.plant import Plant
from regiotool.report.pages.site import site_report
from regiotool.terrain.catchments import Catchment
from regiotool.workflows.site.site import evaluate_site

HERE = ("--lat", -26.9, "--lon", -49.55)
MAP, CURVE = "Map of the site and its gauges", "Flow duration curve"


@pytest.fixture
def report(run, page, tmp_path):
    """The page and the JSON of one run of ``site``."""

    def report(*options):
        path = tmp_path / "site.html"
        answer = run("site", *options, "--report", path, "--json").json
        return page(path.read_text(encoding="utf-8")), answer

    return report


def numbers(cells):
    return [float(x.replace(",", ".")) for x in re.findall(r"-?\d+[.,]?\d*", " ".join(cells))]


def test_the_page_has_the_figures_of_the_json(report):
    page, answer = report(*HERE, "--area", 420, "--head", 45, "--design-flow", 12)
    for label, key in (("Mean flow", "mean_flow_m3s"), ("Firm energy (Fill)", "firm_energy_mw")):
        assert numbers(page.row(label)) == pytest.approx(list(answer[key].values()), rel=0.005)
    for label, end in (("Flow, m³/s", "value"), ("90%, low", "low"), ("90%, high", "high")):
        curve = [point["flow_m3s"][end] for point in answer["duration_curve"]]
        assert numbers(page.row(label)) == pytest.approx(curve, rel=0.005)
    firm = list(answer["sweep"][-1]["firm_energy_mw"].values())
    assert numbers(page.row("3.00"))[-3:] == pytest.approx(firm, rel=0.005)
    first = answer["gauges"][0]
    assert page.row(first["code"])[::3] == [first["name"], f"{first['weight']:.0%}"]
    assert all(re.split(" \\(?--", text)[0] in page.text for text in answer["assumptions"])
    assert "--" not in page.text
    assert list(page.pictures) == [MAP, CURVE, "Energy against design flow"]


def test_portuguese_with_a_plant_file_and_warnings(report):
    plant = DATA_DIR / "examples" / "plant.toml"
    page, answer = report(*HERE, "--area", 12.5, "--plant", plant, "--lang", "pt")
    assert answer["warnings"]
    assert "Extrapolação: a área de 12,5 km²" in page.text
    assert page.row("Vazão remanescente") == ["1,2 m³/s"]
    assert page.row("Rendimento, conforme a carga da unidade")[0].startswith("0,7 com 30%; ")
    assert not re.search(r"\b(the|and|of|to|flow|energy)\b", page.text, re.IGNORECASE)
    assert not re.search(r"\d\.\d", page.text.partition("Gerado pelo")[0])


def test_no_plant(report):
    page, _ = report(*HERE, "--area", 420)
    assert list(page.pictures) == [MAP, CURVE]
    assert "MW" not in page.text


def test_no_area(report):
    page, answer = report(*HERE)
    assert list(page.pictures) == [MAP]
    assert "Flows need the drainage area." in page.text
    mlt = answer["parameters"]["mlt"]["value"]
    assert numbers(page.row("Mean specific flow, mlt"))[0] == pytest.approx(mlt, rel=0.005)


def test_shot_noise(report):
    page, _ = report(
        *HERE, "--area", 420, "--head", 45, "--design-flow", 12, "--model", "shot-noise"
    )
    assert page.row("Shot noise: fast decay, b1")[-1] == "1/day"
    assert page.row("Energy from monthly flows")[-1] == "average MW"
    assert page.row("3.00")[-1] == "–"


def test_mlt_alone_from_one_gauge_with_an_awkward_name(build, report, awkward):
    folder, _ = build({"lat": [-26.9], "lon": [-49.55], "area_km2": [100], "mlt": [20]})
    page, _ = report(*HERE, "--atlas", folder, "--area", 50, "--head", 45, "--design-flow", 1)
    assert page.row("Mean flow") == ["1.00", "–", "m³/s"]
    assert page.row("G0")[0] == awkward
    assert "There is no energy" in page.text
    assert list(page.pictures) == [MAP]


def test_a_given_mean_flow_has_no_gauge_behind_it(report):
    page, _ = report(*HERE, "--parameter", "mlt=30")
    assert "None has any weight, since mlt was given." in page.text


def test_a_cut_catchment_and_a_river_that_runs_dry(page):
    polygon = shapely.Point(-49.65, -26.9).buffer(0.1)
    found = Catchment(polygon, 345.67, -49.551, -26.901, 148.2, -0.052, True, 612.4, None, ())
    atlas, site = open_atlas(), Site(-26.9, -49.55, 365, polygon, delineation=found)
    answer = evaluate_site(site, Plant(45, 12), atlas)
    dry = {95: Estimate(0.0, 0.0, 0.1), 98: Estimate(0.0)}
    shown = page(site_report(atlas, replace(answer, duration_curve=answer.duration_curve | dry)))
    assert shown.row("Area at least (cut by the raster's edge)") == ["345.7 km²"]
    assert shown.row("Moved from the given point by") == ["148 m"]
    assert shown.row("Difference from the declared area") == ["-5.2%"]
    assert "Slope" not in shown.text
    assert shown.row("Flow, m³/s")[-2:] == ["0", "0"]
