"""The bundled outlines of Brazil's states."""

import pandas as pd
import pytest
import shapely

from regiotool.errors import InputError
from regiotool.formats.gis.states import MARGIN_KM, find_state, state_polygon, states
from regiotool.spatial.geometry import geodesic_area_km2


@pytest.mark.parametrize(("code", "ibge_km2"), [("MG", 586_514), ("SC", 95_731), ("MT", 903_208)])
def test_a_state_has_its_official_area(code, ibge_km2):
    assert geodesic_area_km2(state_polygon(code)) == pytest.approx(ibge_km2, rel=0.02)


def test_the_states_tile_the_country():
    shapes = [state.polygon for state in states()]
    assert len(shapes) == 27
    assert shapely.is_valid(shapes).all()
    assert shapely.union_all(shapes).area == pytest.approx(shapely.area(shapes).sum())


def test_an_unknown_state_is_refused_with_the_codes():
    with pytest.raises(InputError, match=r"'XX' is not a state.*AC, AL"):
        find_state("XX")


def test_with_the_margin_a_state_holds_the_gauges_that_ana_lists_in_it(real):
    gauges = pd.read_csv(real / "brazil" / "stations.csv")
    inside = [
        shapely.contains_xy(state_polygon(state.code, MARGIN_KM), own.lon, own.lat).sum()
        for state in states()
        for own in [gauges[gauges.uf == state.code]]
    ]
    assert sum(inside) > 0.99 * gauges.uf.isin([state.code for state in states()]).sum()
