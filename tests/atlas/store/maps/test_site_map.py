from dataclasses import replace

import pytest
import shapely

import regiotool as rt
from regiotool.atlas.fit.gauge_layout import Layout
from regiotool.report.maps.site import site_map_png
from regiotool.terrain.reaches import main_streams


@pytest.fixture(scope="module")
def bicca():
    return rt.open_atlas()


def test_the_gauges_that_weigh_most_are_named_with_their_values(bicca, texts):
    site = rt.Site(-26.9, -49.55, 440, shapely.box(-49.75, -27.0, -49.55, -26.8))
    answer = rt.evaluate_site(site, None, bicca)
    assert site_map_png(bicca, answer, "pt").startswith(b"\x89PNG")
    wanted = {"Timbó: 30,4", "Taió: 24,6", "Bacia", "Estações de maior peso", "SANTA CATARINA"}
    assert wanted <= set(texts)


def test_with_no_weights_it_names_the_nearest_and_a_name_stays_text(bicca, texts):
    gauges = replace(bicca.gauges, names=("$a_{$\x01<b>",) * len(bicca.gauges))
    layout = Layout(gauges, bicca.projection)
    atlas = replace(bicca, model=replace(bicca.model, layout=layout))
    answer = rt.evaluate_site(rt.Site(-26.9, -49.55, 440), None, bicca)
    site_map_png(atlas, replace(answer, gauges=()))
    assert {"Nearest gauges", "$a_{$ <b>: 30.4"} <= set(texts)
    assert "Catchment" not in texts


def test_a_terrain_gives_its_own_rivers(bicca, real, texts):
    terrain = rt.open_terrain(real / "terrain/upper_iguacu_dem.tif")
    found = terrain.delineate(-25.6, -49.5)
    streams = main_streams(terrain, 20_000)
    outlet = shapely.Point(found.outlet_lon, found.outlet_lat)
    assert shapely.distance(streams, outlet).min() < 1e-9
    answer = rt.evaluate_site(rt.Site(-25.6, -49.5, catchment=found.polygon), None, bicca)
    site_map_png(bicca, answer, "en", streams)
    assert "Rivers of the terrain" in texts
