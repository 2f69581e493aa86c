from pathlib import Path

import numpy as np
import pytest
import shapely

from regiotool.formats.gis.polygons import read_catchments
from regiotool.formats.points.reader import read_points
from regiotool.spatial.geometry import geodesic_area_km2
from regiotool.terrain.nesting import land_above
from regiotool.workflows.atlas.gauge_catchments import whole_catchments

CASES = Path(__file__).with_name("cases")
UPPER, LOWER = shapely.box(-52, -26.2, -51.8, -26), shapely.box(-52, -26.4, -51.8, -26.2)
OUTLETS = np.array([[-51.9, -26.2], [-51.9, -26.4]])


def test_steps_become_the_whole_catchments_and_those_are_left_alone():
    gauges = read_points(CASES / "nested.csv")
    whole, notices = whole_catchments(CASES / "whole.geojson", gauges)
    assert notices == []
    for code, polygon in whole_catchments(CASES / "steps.geojson", gauges)[0].items():
        assert polygon.equals(whole[code])


@pytest.mark.parametrize(
    ("area_km2", "found"), [(880, ({1: [0]}, True)), (440, ({}, True)), (np.nan, ({1: [0]}, False))]
)
def test_a_declared_area_settles_one_pair(area_km2, found):
    assert land_above([UPPER, LOWER], OUTLETS, np.array([440, area_km2])) == found


def test_two_branches_of_a_fork_are_not_joined():
    at_the_fork = np.array([[-51.8, -26.199], [-51.8, -26.201]])
    assert land_above([UPPER, LOWER], at_the_fork, np.full(2, np.nan))[0] == {}


def test_real_catchments_cut_into_steps_are_put_together_again(real):
    gauges = read_points(real / "santa-catarina/gauges.csv")
    whole = read_catchments(real / "santa-catarina/catchments.gpkg")
    rows = [row for row, code in enumerate(gauges.codes) if code in whole]
    polygons = shapely.make_valid(shapely.simplify([whole[gauges.codes[r]] for r in rows], 5e-4))
    lonlat, unknown = gauges.lonlat[rows], np.full(len(rows), np.nan)
    assert land_above(list(polygons), lonlat, unknown)[0] == {}
    inside = [
        [p for p in polygons if p.area < own.area and own.contains(p.point_on_surface())]
        for own in polygons
    ]
    heads = [row for row, parts in enumerate(inside) if not parts]
    assert land_above(list(polygons[heads]), lonlat[heads], unknown[heads])[0] == {}
    steps = [
        max(
            shapely.get_parts(
                (own - shapely.union_all(parts)).buffer(-1e-3).buffer(1e-3, join_style="mitre")
            ),
            key=shapely.area,
        )
        if parts
        else own
        for own, parts in zip(polygons, inside, strict=True)
    ]
    above = land_above(steps, lonlat, unknown)[0]
    step_km2 = np.array([geodesic_area_km2(step) for step in steps])
    found_km2 = [step_km2[[row, *above.get(row, [])]].sum() for row in range(len(rows))]
    whole_km2 = np.array([geodesic_area_km2(polygon) for polygon in polygons])
    # ANA places 65094500 over 7 km from its polygon, so nothing tells where its water goes.
    codes = [gauges.codes[row] for row in rows]
    whole_km2[codes.index("65095000")] -= whole_km2[codes.index("65094500")]
    np.testing.assert_allclose(found_km2, whole_km2, rtol=0.05)
