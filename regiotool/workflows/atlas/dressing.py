"""What places and explains an atlas's maps, gathered once for the figures and the QGIS project."""

from dataclasses import replace

import shapely

from regiotool.atlas.atlas import Atlas
from regiotool.formats.gis.dem import open_terrain
from regiotool.formats.gis.states import state_polygon, states
from regiotool.report.maps.backdrop import context_on
from regiotool.report.maps.captions import map_caption
from regiotool.report.maps.far_land import far_lands
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.variables import MapDressing
from regiotool.spatial.geometry import Geometry, valid_polygon
from regiotool.terrain.reaches import main_streams
from regiotool.workflows.atlas.bundled import BICCA_STATES
from regiotool.workflows.atlas.sources import AtlasSources
from regiotool.workflows.site.terrain_source import is_auto

_LEAST_SHARE = 0.25  # an outline that would hide more of the region is not the region's


def drawn_region(atlas: Atlas, sources: AtlasSources) -> Geometry:
    """Where the colours stop: the boundary, less the margin round a state and a hull's sea.

    A boundary that the user drew is kept as it is.
    """
    boundary = atlas.boundary_xy
    codes = list(sources.states)
    if not codes and sources.boundary is not None:
        return boundary
    if not codes and sources.gauges is None:
        codes = [state.code for state in states()] if atlas.is_national else list(BICCA_STATES)
    if codes:
        outline = _without_holes(atlas.projection.geometry_to_xy(state_polygon(codes)))
    else:
        countries = context_on(MapFrame.around(atlas.projection, boundary.bounds), "en").countries
        land = shapely.union_all([valid_polygon(country.geometry) for country in countries])
        outline = _without_holes(valid_polygon(land))
        if not shapely.contains_xy(outline, atlas.model.layout.xy).mean() > 0.9:
            return boundary  # on small islands, Natural Earth's coast is too coarse
    region = valid_polygon(boundary & outline)
    return region if _LEAST_SHARE < region.area / boundary.area < 1 - 1e-6 else boundary


def dress(
    atlas: Atlas, sources: AtlasSources, names: tuple[str, ...], dressing: MapDressing, lang: str
) -> MapDressing:
    """Add the words, the land far from gauges and the terrain's rivers to a region and layers."""
    streams = []
    if sources.dem is not None and not is_auto(sources.dem):
        frame = MapFrame.around(atlas.projection, dressing.region.bounds)
        streams = list(
            frame.projected(main_streams(open_terrain(sources.dem), frame.box.area / 1e6))
        )
    return replace(
        dressing,
        captions={name: map_caption(atlas, name, lang) for name in names},
        far=far_lands(atlas, names, dressing.region),
        streams=[line for line in streams if line is not None],
    )


def _without_holes(area: Geometry) -> Geometry:
    """Lakes, and slivers between neighbours, are filled. An enclave as large as a state is not."""
    return shapely.union_all(
        [
            shapely.Polygon(
                part.exterior, [r for r in part.interiors if shapely.Polygon(r).area > 5e9]
            )
            for part in shapely.get_parts(area)
        ]
    )
