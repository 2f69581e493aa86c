"""What a built atlas's maps show and say."""

import zipfile
from xml.etree import ElementTree

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from rasterio.transform import Affine

import regiotool as rt
from regiotool.formats.qgis.classes import surface_limits
from regiotool.report.maps.captions import map_caption
from regiotool.report.maps.context import context_in
from regiotool.report.maps.far_land import far_lands
from regiotool.spatial.isolines import round_levels
from regiotool.workflows.atlas import context_files

COARSE = ("--variable", "mlt", "--method", "idw", "--cell", 20_000)


def test_rivers_bear_the_names_of_the_gauges_on_them(real):
    stations = pd.read_csv(real / "brazil/stations.csv")
    points, checked = shapely.points(stations.lon, stations.lat), set()
    for river in context_in((-74, -34, -34, 5), "pt").rivers:
        names = stations.river[shapely.dwithin(river.geometry, points, 0.05)].str.upper()
        if river.name and len(names) >= 3 and names.value_counts().max() >= 3:
            assert names.str.contains(river.name.upper()).any(), river.name
            checked.add(river.name)
    assert {"Paraguai", "Cuiabá", "Teles Pires", "São Francisco", "Doce"} <= checked


def test_a_state_of_brazil_gets_every_file_and_a_map_in_plain_words(tmp_path, texts):
    sources = rt.AtlasSources(bundled="brazil", state="ES", variables=["mlt", "q95"])
    maps = rt.MapSettings(cell_m=10_000, map_format="pdf")
    atlas = rt.build_atlas(tmp_path / "es", sources, maps=maps)
    files = {"rasters/q95.tif", "atlas.qgz", "context.gpkg", "maps/mlt.png", "maps/mlt.pdf"}
    assert files <= set(atlas.description["files"])
    assert (atlas.folder / "maps/q95.pdf").read_bytes().startswith(b"%PDF")
    for layer in ("thiessen", "isolines_mlt", "isolines_q95"):
        assert pyogrio.read_info(atlas.folder / "atlas.gpkg", layer=layer)["features"] > 1
    assert {"Espírito Santo · Period 1994–2023 · Values in L/s/km²", "MINAS GERAIS", "Doce"} <= set(
        texts
    )
    error = atlas.description["variables"]["mlt"]["scores"]["chosen"]["mean_absolute_error"]
    assert f"missed it by {error:.2g} L/s/km²" in " ".join(texts)
    assert "% of its mean flow" in " ".join(texts)
    outline = geopandas.read_file(atlas.folder / "context.gpkg", layer="outline").to_crs(5880)
    assert outline.area.sum() / 1e6 == pytest.approx(46_074, 0.05)  # IBGE's area, with no margin


def test_a_map_of_noise_is_marked_and_one_of_a_trend_is_not():
    lon, lat, noise = np.random.default_rng(3).uniform((-52, -27, 10), (-50, -25, 30), (40, 3)).T
    gauges = pd.DataFrame({"lon": lon, "lat": lat, "noise": noise, "trend": lon + 60})
    sources = rt.AtlasSources(gauges, variables=["noise", "trend"])
    atlas = rt.build_atlas(None, sources, rt.Interpolation("idw"))
    noisy, smooth = (map_caption(atlas, name, "en") for name in ("noise", "trend"))
    assert noisy.alert.startswith("No skill")
    assert (smooth.alert, smooth.subtitle) == ("", "Period not stated")


def test_the_hatched_land_is_where_a_site_is_warned():
    atlas = rt.open_atlas()
    far = far_lands(atlas, ("mlt",), atlas.boundary_xy)["mlt"].polygon
    near = atlas.boundary_xy - far
    for area, warned in ((far, True), (near, False)):
        inner = max(shapely.get_parts(area.buffer(-8000)), key=shapely.area).point_on_surface()
        lon, lat = atlas.projection.to_lonlat([inner.x, inner.y])[0]
        codes = [warning.code for warning in atlas.at(rt.Site(lat, lon)).warnings]
        assert ("site.far_from_gauges" in codes) == warned


def test_skewed_values_fill_their_classes_and_others_keep_the_isolines_levels():
    normal = np.random.default_rng(1).normal(0, 1, 5000).clip(-2.5, 2.5)
    assert surface_limits(normal, round_levels(-2.5, 2.5)) == round_levels(-2.5, 2.5)
    skewed = np.exp(1.5 * normal)
    limits = surface_limits(skewed, levels := round_levels(0, skewed.max()))
    fullest = [np.bincount(np.searchsorted(each, skewed)).max() / 5000 for each in (limits, levels)]
    assert fullest[0] < 0.25 < 0.8 < fullest[1]


def test_a_users_layers_are_drawn_and_their_names_stay_text(run, tmp_path, texts):
    path, name = tmp_path / "mine.gpkg", "$x^$ <b>&"
    for layer, shape, crs in (
        ("_towns", shapely.Point(-51.3, -24.3), 31982),
        ("roads", shapely.LineString([(-53, -25.5), (-51, -25.6)]), 4326),
        ("abroad", shapely.box(10, 40, 11, 41), 4326),
    ):
        frame = geopandas.GeoDataFrame({"Nome": [name]}, geometry=[shape], crs=4326)
        frame.to_crs(crs).to_file(path, layer=layer)
    more = ("--context", path, "--map-format", "SVG")
    outcome = run("build", *COARSE, *more, "-o", tmp_path / "a")
    assert outcome.status == 0
    assert "Nothing in abroad lies on the maps" in outcome.err
    assert {"_towns", "roads"} <= set(texts)
    assert texts.count(name) == 2
    assert ElementTree.parse(tmp_path / "a/maps/mlt.svg").getroot().tag.endswith("svg")
    with zipfile.ZipFile(tmp_path / "a/atlas.qgz") as archive:
        project = ElementTree.XML(archive.read("atlas.qgs"))
    assert {"_towns", "roads"} <= {each.text for each in project.iter("layername")}


def test_a_terrain_gives_the_maps_its_rivers(tmp_path, raster, texts):
    rows, columns = np.indices((120, 81))
    across = np.minimum(abs(columns - 40), 70 - abs(columns - 40))  # a ridge runs along each side
    elevation_m = (900 - 8 * abs(rows - 5) + 9 * across).astype("float32")
    dem = raster(elevation_m, crs="EPSG:4326", transform=Affine(0.01, 0, -51.405, 0, -0.01, -26))
    gauges = pd.DataFrame({"lon": -51.0, "lat": [-26.3, -26.6, -26.9], "mlt": [20, 22, 25]})
    sources = rt.AtlasSources(gauges, dem=dem)
    rt.build_atlas(tmp_path / "a", sources, maps=rt.MapSettings(cell_m=5000))
    assert "Rivers of the terrain" in texts
    streams = geopandas.read_file(tmp_path / "a/context.gpkg", layer="streams").to_crs(4326)
    assert streams.union_all().distance(shapely.Point(-51, -26.6)) < 0.001


@pytest.mark.parametrize(
    ("option", "value", "content", "message"),
    [
        ("--map-format", "jpg", None, "Give png, pdf or svg"),
        ("--context", "absent.gpkg", None, "absent.gpkg"),
        ("--context", "damaged.gpkg", "not a database", "damaged.gpkg"),
        ("--context", "utm.geojson", '{"type": "Point", "coordinates": [6e5, 7e6]}', "degrees"),
        (
            "--context",
            "long.geojson",
            shapely.to_geojson(shapely.box(-52, -26, -51, -25)),
            "at most 4",
        ),
    ],
)
def test_build_refuses(run, tmp_path, monkeypatch, option, value, content, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(context_files, "MOST_VERTICES", 4)
    if content:
        (tmp_path / value).write_text(content)
    outcome = run("build", *COARSE, option, value, "-o", "a")
    assert outcome.status == 2
    assert message in outcome.err
    assert not (tmp_path / "a").exists()
