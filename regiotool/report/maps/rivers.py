"""A map of river reaches over shaded terrain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from affine import Affine
from matplotlib.artist import Artist
from matplotlib.colors import LightSource
from matplotlib.lines import Line2D
from numpy.typing import NDArray
from rasterio.warp import Resampling, reproject

from regiotool.base.arrays import Bools, Floats
from regiotool.formats.qgis.caption import Caption
from regiotool.formats.qgis.classes import blend
from regiotool.formats.qgis.legends import class_breaks
from regiotool.formats.qgis.project import RIVER_RAMP
from regiotool.messages import Message
from regiotool.report.figures.style import GREY, INK, format_number
from regiotool.report.language import Language
from regiotool.report.maps.backdrop import Backdrop, OwnLayers
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.labels import Labeller
from regiotool.report.maps.lettering import Lettering
from regiotool.report.maps.sheet import MapSheet, line_path, map_sheet
from regiotool.spatial.projection import choose_projection
from regiotool.terrain.catchments import Terrain

_RELIEF_CELLS = 800
_DASHES = (0, (1.5, 0.8))
_RANK = Lettering(8.5, weight="bold")
_MOST_NUMBERED = 20


@dataclass(frozen=True)
class ReachValues:
    """Lines in longitude and latitude, what colours them, and the rows of the best, in order."""

    lines: NDArray[np.object_]
    values: Floats
    title: str
    unit: str
    doubtful: Bools
    best: Sequence[int]


def rivers_frame(lines: NDArray[np.object_]) -> MapFrame:
    """A frame round these reaches, in a projection that suits them."""
    lonlat = shapely.get_coordinates(lines)
    projection = choose_projection(lonlat)
    xy = projection.to_xy(lonlat)
    (west, south), (east, north) = xy.min(axis=0), xy.max(axis=0)
    return MapFrame.around(projection, (west, south, east, north))


def rivers_png(
    frame: MapFrame,
    terrain: Terrain,
    reaches: ReachValues,
    caption: Caption,
    own: OwnLayers,
    lang: str = "en",
) -> bytes:
    """Colour and width follow the values. Doubtful reaches are dashed, and blank ones grey."""
    say, lines = Language(lang), frame.projected(reaches.lines)
    backdrop, labeller = Backdrop(frame, lang, own, list(lines)), Labeller(frame)
    with map_sheet(frame, lang) as sheet:
        if terrain.elevation_m is not None:
            _draw_relief(sheet, terrain, terrain.elevation_m)
        keys = _draw_reaches(sheet, lines, reaches, say)
        if best := list(reaches.best[:_MOST_NUMBERED]):
            middles = shapely.get_coordinates(
                shapely.line_interpolate_point(lines[best], 0.5, normalized=True)
            )
            label = say(Message("maps.best_reaches", count=len(best)))
            keys += sheet.axes.plot(
                *middles.T, "o", ms=4, mfc="white", mec=INK, zorder=5, label=label
            )
            labeller.reserve(middles, 0.035)
            for rank, middle in enumerate(middles, 1):
                labeller.lead_to_point(str(rank), _RANK, middle, 0.035)
        keys += backdrop.draw(sheet, streams=False)
        labeller.reserve_line(shapely.multilinestrings(lines))
        backdrop.name_places(labeller)
        labeller.draw(sheet)
        credit = f"{caption.credit} {backdrop.credit}"
        sheet.finish(reaches.title, caption.subtitle, keys, caption.notes, credit)
        return sheet.save()


def _draw_reaches(
    sheet: MapSheet, lines: NDArray[np.object_], reaches: ReachValues, say: Language
) -> list[Artist]:
    known, keys = np.isfinite(reaches.values), list[Artist]()
    limits = class_breaks(reaches.values[known])
    colours = blend(RIVER_RAMP, len(limits) + 1)
    classes = np.where(known, np.searchsorted(limits, reaches.values, side="right"), -1)
    thinning = float(np.clip(25 / math.sqrt(len(lines)), 0.35, 1))
    for rank, colour in enumerate(colours):
        width = (0.9 + 2.6 * (rank / max(len(limits), 1)) ** 1.5) * thinning
        for doubtful, dashes in ((False, "-"), (True, _DASHES)):
            path = line_path(list(lines[(classes == rank) & (reaches.doubtful == doubtful)]))
            sheet.add(path, 3 + rank / 100, ec=colour, lw=width, ls=dashes)
    if known.any():
        texts = [format_number(limit, say.code, 9) for limit in limits]
        texts = (
            ["", *texts, ""] if limits else [format_number(reaches.values[known][0], say.code), ""]
        )
        sheet.colour_key(reaches.unit, colours, texts)
    middle = colours[len(colours) // 2]
    keys.append(Line2D([], [], color=middle, label=say(Message("maps.reaches"))))
    if (reaches.doubtful & known).any():
        keys.append(Line2D([], [], color=middle, ls=_DASHES, label=say(Message("maps.doubtful"))))
    if not known.all():
        sheet.add(line_path(list(lines[~known])), 2.9, ec=GREY, lw=0.7)
        keys.append(Line2D([], [], color=GREY, lw=0.7, label=say(Message("maps.no_estimate"))))
    return keys


def _draw_relief(sheet: MapSheet, terrain: Terrain, elevation_m: NDArray[np.float32]) -> None:
    step = math.ceil(max(elevation_m.shape) / _RELIEF_CELLS)
    coarse, layout, frame = elevation_m[::step, ::step], terrain.layout, sheet.frame
    if min(coarse.shape) < 2 or np.isnan(coarse).all():
        return
    west, south, east, north = frame.view
    cell_m = (east - west) / _RELIEF_CELLS
    relief = np.full((math.ceil((north - south) / cell_m), _RELIEF_CELLS), np.nan, np.float32)
    a, b, c, d, e, f = layout.transform[:6]
    reproject(
        np.ascontiguousarray(coarse),
        relief,
        src_transform=Affine(a * step, b * step, c, d * step, e * step, f),
        src_crs=layout.crs.to_wkt(),
        src_nodata=np.nan,
        dst_transform=Affine(cell_m, 0, west, 0, -cell_m, north),
        dst_crs=frame.projection.wkt,
        dst_nodata=np.nan,
        resampling=Resampling.cubic_spline,
    )
    light = LightSource()
    down, across = np.gradient(3 * relief, cell_m)
    normals = np.dstack([-across, down, np.ones_like(relief)])
    shade = normals @ light.direction / np.linalg.norm(normals, axis=2)
    extent = (west, east, north - cell_m * len(relief), north)
    sheet.axes.imshow(
        shade, cmap="gray", vmin=-1.2, vmax=0.95, extent=extent, aspect="auto", zorder=1
    )
