"""What `auto` does with many gauges, or with dry and wet ones together."""

import geopandas
import numpy as np
import pytest
import shapely

from regiotool import AtlasSources, Interpolation, MapSettings, Site, build_atlas
from regiotool.atlas.fit import choice
from regiotool.atlas.fit.member import Member
from regiotool.messages import Message
from regiotool.workflows.atlas.build import prepare_atlas


def true_mlt(lat, lon, area_km2):
    """From 2 L/s/km² in the north to 30 in the south, and less in a large basin."""
    return (3.4 + 2 * np.tanh((-16 - lat) / 3) + 0.15 * np.sin(lon)) ** 2 * (area_km2 / 800) ** -0.1


def network(count):
    rng = np.random.default_rng(count)
    lat, lon = rng.uniform(-22, -10, count).round(4), rng.uniform(-52, -44, count).round(4)
    area_km2 = rng.lognormal(np.log(800), 1, count).round(1)
    mlt = true_mlt(lat, lon, area_km2) * rng.lognormal(0, np.where(lat > -16, 0.25, 0.05))
    return {"code": range(count), "lat": lat, "lon": lon, "area_km2": area_km2, "mlt": mlt}


def test_auto_heeds_catchments_at_1001_gauges_and_its_error_follows_dryness(fitted):
    atlas, _ = fitted(network(1001))
    assert atlas.model.surface("mlt").method == "gaussian-process"
    sites = [(-20, -48, 100.0), (-20, -48, 5000.0), (-12, -48, 800.0)]
    small, large, dry = (atlas.at(Site(*site)).estimate("mlt") for site in sites)
    assert [small.value, large.value, dry.value] == pytest.approx(
        [true_mlt(*site) for site in sites], rel=0.1
    )
    assert np.log(dry.high / dry.low) > 3 * np.log(large.high / large.low)


def test_auto_uses_top_kriging_at_1001_gauges_and_the_stored_atlas_answers_alike(table, tmp_path):
    columns, path = network(1001), tmp_path / "catchments.gpkg"
    outlets = shapely.points(columns["lon"], columns["lat"])
    discs = shapely.buffer(outlets, np.sqrt(columns["area_km2"] / np.pi) / 109)
    geopandas.GeoDataFrame({"code": columns["code"]}, geometry=discs, crs=4326).to_file(path)
    sources, maps = AtlasSources(table(**columns), catchments=path), MapSettings(cell_m=40_000)
    held = build_atlas(None, sources, maps=maps)
    stored, site = held.write(tmp_path / "atlas"), Site(-18, -48, 800.0)
    assert "top-kriging" in stored.model.surface("mlt").weights
    found = stored.at(site).estimate("mlt")
    assert vars(found) == pytest.approx(vars(held.at(site).estimate("mlt")), rel=1e-6)
    assert found.value == pytest.approx(true_mlt(-18, -48, 800), rel=0.1)


def test_a_named_method_stays_in_logs_on_a_wide_network(table):
    atlas = prepare_atlas(AtlasSources(table(**network(30))), Interpolation("kriging"))[0]
    assert atlas.model.surface("mlt").transform.log


def test_a_flat_member_of_a_blend_does_not_call_the_map_flat(fitted, scatter, monkeypatch):
    def flat_kriging(method, *arguments) -> Member:
        member = fit_member(method, *arguments)
        member.warnings = (Message("spatial.no_structure"),) if method == "kriging" else ()
        return member

    fit_member = choice.fit_member
    monkeypatch.setattr(choice, "fit_member", flat_kriging)
    for weights in ({"kriging": 0.5, "idw": 0.5}, {"kriging": 1.0}):
        monkeypatch.setattr(choice, "_choose", lambda *_, weights=weights: weights)
        assert ("the map is their mean" in fitted(scatter)[1]) == (len(weights) == 1)
