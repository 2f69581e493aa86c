"""A site's map: its catchment among the gauges behind its answer."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.patches import Patch

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import SiteAnswer
from regiotool.atlas.variables import describe
from regiotool.messages import Message
from regiotool.report.figures.style import GREY, INK, ORANGE, VERMILION, format_number
from regiotool.report.language import Language
from regiotool.report.maps.backdrop import Backdrop
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.labels import Labeller
from regiotool.report.maps.lettering import Lettering
from regiotool.report.maps.sheet import MapSheet, area_path, map_sheet, shortened
from regiotool.spatial.geometry import Geometry

_NAMED_GAUGES = 6
_LEAST_WEIGHT = 0.01  # under this, the answer is the mean of very many gauges
_LEAST_SIDE_M, _BARE_SIDE_M = 45_000, 130_000  # with no catchment, a coast or a border may show
_TALLEST_IN = 4.2
_BASIN = "#a35a00"
_GAUGE, _OTHER = Lettering(7), Lettering(6.5, "#5f5f5f")
_MOST_OTHER_VALUES = 60


def site_map_png(
    atlas: Atlas, answer: SiteAnswer, lang: str = "en", streams: Sequence[Geometry] = ()
) -> bytes:
    """The site, its catchment, and the gauges that weigh most (else the nearest), with values.

    ``streams`` are a terrain's rivers, in longitude and latitude, to draw for Natural Earth's.
    """
    say, projection, xy = Language(lang), atlas.projection, atlas.model.layout.xy
    site = projection.to_xy([answer.site.lon, answer.site.lat])[0]
    basin = answer.site.catchment and projection.geometry_to_xy(answer.site.catchment)
    variable = "mlt" if "mlt" in atlas.names else atlas.names[0]
    values = atlas.gauges.columns[variable]
    named, by_weight = _named_gauges(atlas, answer)
    around = shapely.Point(site).buffer((_BARE_SIDE_M if basin is None else _LEAST_SIDE_M) / 2)
    shown = shapely.total_bounds([around, basin, *shapely.points(xy[named])])
    frame = MapFrame.around(projection, tuple(shown), _TALLEST_IN)
    others = np.flatnonzero(shapely.contains_xy(frame.box, xy) & np.isfinite(values))
    others = np.setdiff1d(others, named)
    with map_sheet(frame, lang) as sheet:
        style: dict[str, Any] = {
            "ms": 14,
            "mfc": VERMILION,
            "mec": "white",
            "mew": 0.7,
            "zorder": 5,
        }
        keys: list[Artist] = [
            *sheet.axes.plot(*site, "*", label=say(Message("maps.site")), **style)
        ]
        if basin is not None:
            keys.append(_draw_catchment(sheet, basin, say))
        kind = Message("maps.weightiest") if by_weight else Message("maps.nearest")
        style = {"ms": 6.5, "mfc": INK, "mec": "white", "zorder": 4.5}
        keys += sheet.axes.plot(*xy[named].T, "o", label=say(kind), **style)
        if len(others):
            style = {"ms": 4, "mfc": GREY, "mec": "white", "mew": 0.5, "zorder": 4}
            keys += sheet.axes.plot(*xy[others].T, "o", label=say(Message("maps.others")), **style)
        backdrop = Backdrop(frame, lang, streams=frame.projected(np.array(streams, dtype=object)))
        keys += backdrop.draw(sheet)
        labeller = Labeller(frame)
        labeller.reserve(site, 0.09)
        labeller.reserve(xy[named], 0.045)
        labeller.reserve(xy[others], 0.03)
        for row in named:
            text = shortened(atlas.gauges.names[row], 26) or shortened(atlas.gauges.codes[row], 26)
            value = f": {format_number(values[row], lang, 3)}" if np.isfinite(values[row]) else ""
            labeller.lead_to_point(text + value or "?", _GAUGE, xy[row], 0.045)
        backdrop.name_places(labeller, basin)
        for row in others.tolist() if len(others) <= _MOST_OTHER_VALUES else ():
            text = format_number(values[row], lang, 3)
            labeller.label_point(text, _OTHER, xy[row], 0.03, xy)
        labeller.draw(sheet)
        title, unit = describe(variable)
        title = say.title(variable, title) + (f" ({say(unit)})" if unit else "")
        subtitle = say(Message("maps.at_gauges", variable=title))
        sheet.finish(say(Message("maps.site_title")), subtitle, keys, credit=backdrop.credit)
        return sheet.save()


def _named_gauges(atlas: Atlas, answer: SiteAnswer) -> tuple[list[int], bool]:
    """The rows of the gauges to name, and whether they were chosen by weight."""
    weighty = [gauge for gauge in answer.gauges if abs(gauge.weight) > _LEAST_WEIGHT]
    chosen = (weighty or answer.nearest_gauges)[:_NAMED_GAUGES]
    return [atlas.gauges.codes.index(gauge.code) for gauge in chosen], bool(weighty)


def _draw_catchment(sheet: MapSheet, basin: Geometry, say: Language) -> Artist:
    outline = area_path(basin.simplify(sheet.frame.metres_per_inch / 400))
    sheet.add(outline, 1, fc=(ORANGE, 0.25))
    sheet.add(outline, 3, ec=_BASIN, lw=1)
    return Patch(fc=(ORANGE, 0.25), ec=_BASIN, lw=1, label=say(Message("maps.catchment")))
