"""A map of river reaches over shaded terrain."""

import math

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource, ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from regiotool.base.arrays import Bools, Floats
from regiotool.report.figures import style
from regiotool.terrain.catchments import Terrain

_RELIEF_CELLS = 700
_DASHES = (0, (1.6, 0.9))
_COLOURS = ListedColormap(colormaps["YlGnBu"](np.linspace(0.35, 1, 128)))


def rivers_png(
    terrain: Terrain, lines: NDArray[np.object_], values: Floats, doubtful: Bools, label: str
) -> bytes:
    """Colour and width follow ``values``. Doubtful reaches are dashed, and blank ones grey."""
    west, south, east, north = shapely.total_bounds(lines)
    aspect = 1 / math.cos(math.radians((south + north) / 2))
    shape = np.clip((north - south) * aspect / max(east - west, 1e-9), 0.4, 1.3)
    with style.styled_figure(8.5, 1 + 6.8 * shape) as figure:
        axes = figure.subplots()
        if terrain.elevation_m is not None:
            _draw_relief(axes, terrain, terrain.elevation_m)
        known = values > 0
        blank = [shapely.get_coordinates(line) for line in lines[~known]]
        axes.add_collection(LineCollection(blank, colors=style.GREY, linewidths=0.7))
        if known.any():
            rivers = _collection(lines[known], values[known], doubtful[known])
            axes.add_collection(rivers)
            style.plain_log_ticks(figure.colorbar(rivers, label=label, shrink=0.8).ax.yaxis)
        _add_key(figure, bool((doubtful & known).any()), not known.all())
        axes.autoscale_view()
        axes.set(title="River reaches", xlabel="Longitude", ylabel="Latitude", aspect=aspect)
        axes.grid(False)
        return style.png_bytes(figure)


def _add_key(figure: Figure, any_doubtful: bool, any_blank: bool) -> None:
    handles = []
    if any_doubtful:
        text = "Catchment at the raster's edge, or partly outside the atlas"
        handles.append(Line2D([], [], color=style.BLUE, linestyle=_DASHES, label=text))
    if any_blank:
        handles.append(Line2D([], [], color=style.GREY, linewidth=0.7, label="No estimate"))
    if handles:
        figure.legend(handles=handles, loc="outside lower left", ncols=2)


def _collection(lines: NDArray[np.object_], values: Floats, doubtful: Bools) -> LineCollection:
    order = np.argsort(values)  # large rivers on top
    norm = LogNorm(values.min() / 1.05, values.max() * 1.05)
    return LineCollection(
        [shapely.get_coordinates(line) for line in lines[order]],
        array=values[order],
        cmap=_COLOURS,
        norm=norm,
        linewidths=(1 + 2.5 * np.asarray(norm(values[order]))).tolist(),
        linestyles=[_DASHES if dashed else "-" for dashed in doubtful[order]],
    )


def _draw_relief(axes: Axes, terrain: Terrain, elevation_m: NDArray[np.float32]) -> None:
    step = math.ceil(max(elevation_m.shape) / _RELIEF_CELLS)
    coarse = elevation_m[::step, ::step]
    if min(coarse.shape) < 2 or np.isnan(coarse).all():
        return
    rows, columns = (np.arange(count + 1.0) * step for count in coarse.shape)
    corners = terrain.layout.lonlat(np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2))
    width_m, height_m = terrain.layout.sides_m(np.array(elevation_m.shape[::-1]) / 2)
    filled = np.nan_to_num(coarse, nan=float(np.nanmin(coarse)))
    shade = LightSource().hillshade(filled, 3, width_m * step, height_m * step)
    lon, lat = corners.T.reshape(2, len(rows), len(columns))
    axes.pcolormesh(lon, lat, np.where(np.isnan(coarse), np.nan, shade), cmap="gray", vmin=-0.9)
