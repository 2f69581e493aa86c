"""The page in a real browser. Its fixture also checks that it asks nothing of any other host."""

import json

import pytest

from regiotool.base.estimate import Estimate
from regiotool.base.resources import DATA_DIR
from regiotool.web.views.words import Words

ENTER, TAB = "\ue007", "\ue004"  # WebDriver's keys
BICCA = "?atlas=bicca&layer=-"
SITE = f"{BICCA}&lat=-26.9&lon=-49.55&area=420&head=45&design_flow=12"
MARKUP = "<img src=x onerror=alert(1)>"


def expected(client, query, key, lang="en"):
    return Words(lang).value(Estimate(**client.get("/api/site", params=query).json()[key]))


def test_from_a_click_to_a_report_without_a_terrain(page, client):
    page.open(f"{client.base_url}?atlas=bicca")
    assert len(page.texts("#scale i")) > 4
    page.click_map(-26.9, -49.55, zoom=8)
    assert "Type the “Drainage area”" in page.find("#problem").text
    page.until(lambda: page.driver.switch_to.active_element.get_attribute("name") == "area")
    assert float(page.value("lat")) == pytest.approx(-26.9, abs=0.02)
    page.fill(area=420, head=45, name="Salto Alto")
    page.until(lambda: page.texts("#answer h2") == ["Salto Alto"])
    firm_mw = page.figure("firm_energy_mw")
    assert firm_mw == expected(client, page.query, "firm_energy_mw")
    assert len(page.all(".lit-gauge")) == 5
    assert [len(page.all(f"#{name} polyline")) for name in ("duration", "sweep")] == [1, 3]
    report = page.download("[data-file='report.html']", "Salto-Alto.html").read_text("utf-8")
    assert "Salto Alto" in report
    assert firm_mw in report
    assert not page.find("#show-base-map").is_selected()

    page.click_map(-27.3, -50.2)
    page.find("#problem")
    assert [page.value(name) for name in ("area", "name", "head")] == ["", "", "45"]
    page.driver.back()
    assert (page.figure("firm_energy_mw"), page.value("area")) == (firm_mw, "420")


def test_from_a_click_to_a_report_with_a_terrain(page, serving, raster, valley, place):
    client = serving("bicca", raster(valley))
    page.open(f"{client.base_url}?layer=-&lang=pt&head=12.5")
    page.click_map(*place(100, 40), zoom=10, aside_px=9)  # over a kilometre from the river
    flow_m3s = page.figure("mean_flow_m3s")
    assert flow_m3s == expected(client, page.query, "mean_flow_m3s", "pt")
    assert page.value("head") == "12,5"
    saved = page.download("[data-file='catchment.geojson']", "Bacia.geojson")
    (catchment,) = json.loads(saved.read_text("utf-8"))["features"]
    inside_the_ridges_km2 = 96 * 71 * 0.25**2
    assert catchment["properties"]["area_km2"] == pytest.approx(inside_the_ridges_km2, rel=0.015)
    report = page.download("[data-file='report.html']", "Local.html").read_text("utf-8")
    assert "Garantia física" in report
    assert flow_m3s in report

    page.click_map(-25.5, -50.0, zoom=8)
    assert "Digite" in page.find("#problem").text
    assert "fora do modelo de elevação" in page.find("#warnings").text


def test_a_phone_in_portuguese_with_the_keyboard_alone(page, client):
    page.open(f"{client.base_url}{BICCA}&lang=pt", size=(360, 740))
    page.find("#f-lat").send_keys("26°54'S 49°33'W", TAB, TAB, "1.420", ENTER)
    problem = page.find("#problem.problem")
    assert "milhar" in problem.text
    area = page.find("#f-area[aria-invalid=true]").rect
    assert 0 <= problem.rect["y"] - area["y"] - area["height"] < 20
    assert (page.value("lat"), page.value("lon")) == ("-26,9", "-49,55")
    page.fill(area="420,125", head="45,5")
    assert "," in page.figure("firm_energy_mw")
    assert (page.query["area"], page.query["head"]) == ("420.125", "45.5")
    page.find("[data-keep]").send_keys(ENTER)
    page.find("#kept tbody tr")
    widths = "return [document.documentElement.scrollWidth, document.documentElement.clientWidth]"
    assert len(set(page.driver.execute_script(widths))) == 1
    page.find("#map").send_keys(ENTER)
    page.until(lambda: page.value("area") == "" and page.all("#problem"))
    assert page.value("lat") not in ("", "-26,9")


def test_a_link_restores_the_site_in_another_language_and_on_another_atlas(page, client):
    page.open(f"{client.base_url}{SITE}&turbine=francis&teif=0.02")
    on_bicca = page.figure("mean_flow_m3s")
    assert (page.value("turbine"), page.texts("#more-count")) == ("francis", ["1"])
    page.click("#language")
    page.find("html[lang=pt-BR] body[data-ready]")
    assert (page.figure("mean_flow_m3s"), page.value("teif")) == (
        on_bicca.replace(".", ","),
        "0,02",
    )
    page.click("#atlas option[value=brazil]")
    page.find("#seasons")
    assert page.figure("mean_flow_m3s") == expected(client, page.query, "mean_flow_m3s", "pt")
    page.find("#f-head").send_keys("0")
    page.find("#answer.stale")
    page.open(f"{client.base_url}{SITE}&desing_ratio=2")
    assert "desing_ratio" in page.find("#problem").text
    assert page.all(".tiles") == []


def test_sites_are_kept_loaded_compared_and_downloaded_and_their_names_stay_text(
    page, client, tmp_path
):
    page.open(f"{client.base_url}{SITE}")
    page.click("[data-keep]")
    page.find("#kept tbody tr")
    page.fill(head=90, name=MARKUP)
    page.until(lambda: page.texts("#answer:not(.stale) h2") == [MARKUP])
    page.click("[data-keep]")
    page.until(lambda: page.texts("#kept tbody a") == ["Site 1", MARKUP])
    page.click("#kept th:nth-last-child(3) [data-sort]")
    assert page.texts("#kept tbody a") == [MARKUP, "Site 1"]
    assert MARKUP in page.download("#kept [data-suffix=csv]", "Kept-sites.csv").read_text("utf-8")

    table = (DATA_DIR / "examples" / "sites.csv").read_text("utf-8")
    (tmp_path / "mine.csv").write_text(table.replace("Example site C", MARKUP), "utf-8")
    page.find("input[type=file]").send_keys(str(tmp_path / "mine.csv"))
    page.find("#loaded tbody tr")
    page.driver.refresh()
    page.find("body[data-ready]")
    page.click("#compare > summary")
    assert page.texts("#loaded tbody a") == ["Example site A", "Example site B", MARKUP]
    page.click("#loaded tbody tr:nth-child(2) a")
    page.until(lambda: page.texts("#answer h2") == ["Example site B"])
    assert (page.value("head"), page.value("design_flow")) == ("28", "24")
    assert page.download("#loaded [data-suffix=xlsx]", "mine-Results.xlsx").stat().st_size > 2000
    page.click("#kept [data-remove='0']")
    page.until(lambda: page.texts("#kept tbody a") == [MARKUP])
    assert page.all("img[src=x]") == []


def test_a_layer_is_chosen_kept_in_the_address_and_downloaded(page, client):
    page.open(f"{client.base_url}{BICCA}")
    assert page.all("#scale i") == []
    page.click("#layer option[value=cv]")
    page.find(".label.isoline")
    assert page.query["layer"] == "cv"
    page.click("#legend summary")
    page.click("#show-isolines")
    assert page.all(".label.isoline") == []
    assert page.download("#download-layer", "bicca-cv.tif").read_bytes()[:2] == b"II"
