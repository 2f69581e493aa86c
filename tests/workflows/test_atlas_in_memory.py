"""An atlas built from frames, and held in memory, is the one that its files give."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import regiotool as rt
from regiotool.workflows.atlas.sources import BUNDLED_BOUNDARY, BUNDLED_GAUGES

IDW, COARSE = rt.Interpolation("idw"), rt.MapSettings(cell_m=20_000)
SITE = rt.Site(lat=-26.9, lon=-49.55, area_km2=420)


def build(gauges, boundary, output=None):
    sources = rt.AtlasSources(gauges, variables=["mlt"], boundary=boundary)
    return rt.build_atlas(output, sources, IDW, COARSE)


def test_frames_give_the_atlas_of_their_files_and_it_is_written_later(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gauges = pd.read_csv(BUNDLED_GAUGES)
    held = build(gauges, geopandas.read_file(BUNDLED_BOUNDARY))
    answer = rt.evaluate_site(SITE, atlas=held).estimates
    assert len(rt.validate_atlas(held, schemes=[], folds=2).to_frame()) == len(gauges)
    with pytest.raises(rt.InputError, match="no folder"):
        rt.export_atlas(held, "layers")
    assert not list(tmp_path.iterdir())

    later, direct = held.write("later"), build(BUNDLED_GAUGES, BUNDLED_BOUNDARY, "direct")
    assert rt.evaluate_site(SITE, atlas=direct).estimates == pytest.approx(answer)
    assert later.description["variables"] == direct.description["variables"]
    assert later.description["inputs"]["gauges"] == "the DataFrame"
    assert "raster" not in held.description["variables"]["mlt"]
    assert "gauges" in set(rt.export_atlas(later, "layers").to_frame()["layer"])
    with pytest.raises(rt.InputError, match="overwrite"):
        held.write("later")


def test_catchments_are_joined_by_the_index():
    shapes = [shapely.box(west, -27, west + 0.2, -26.8) for west in (-50, -49.5, -49, -48.5)]
    basins = geopandas.GeoSeries(shapes, index=list("abcd"), crs=4326).to_crs(31982)
    gauges = geopandas.GeoDataFrame(
        {"mlt": [20, 22, 24, 26]}, basins.index, geometry=basins.centroid
    )
    atlas = rt.build_atlas(None, rt.AtlasSources(gauges, catchments=basins[::-1]), IDW)
    assert atlas.gauges.area_km2 == pytest.approx(440, rel=0.01)
    assert atlas.gauges.catchments["a"].bounds == pytest.approx(shapes[0].bounds, abs=1e-3)


def test_sources_in_the_place_of_the_output_are_refused():
    with pytest.raises(rt.InputError, match="first argument"):
        rt.build_atlas(rt.AtlasSources())


def test_daily_flows_in_a_frame_give_the_gauges_their_statistics():
    days = pd.date_range("2000-01-01", "2007-12-31")
    shape = np.random.default_rng(0).lognormal(size=len(days))
    codes, flows_m3s = ["a", "b", "c"], np.array([2.0, 2.5, 3.0])
    flows = pd.DataFrame(np.outer(shape / shape.mean(), flows_m3s), days, codes)
    gauges = pd.DataFrame({"lat": [-27, -27, -26], "lon": [-50, -49, -49], "area_km2": 100}, codes)
    atlas = rt.build_atlas(None, rt.AtlasSources(gauges, flows, variables=["mlt"]), IDW)
    assert atlas.gauges.columns["mlt"] == pytest.approx(10 * flows_m3s, rel=1e-3)
