"""The plots of ``validate``: predicted against observed, and the variograms."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.store.description import METHOD_TITLES
from regiotool.atlas.validate.gauge_figures import FIRM, LOW, MEAN
from regiotool.atlas.variables import UNLISTED, describe
from regiotool.report.figures.diagnostics import draw_against_observed, draw_variogram, label_panel
from regiotool.report.figures.style import BLUE, VERMILION, png_bytes, styled_figure
from regiotool.report.language import Language
from regiotool.report.maps.sheet import shortened
from regiotool.report.surface_diagnostics import variogram_fit

PLOT_FILES = ("observed_predicted.png", "variograms.png")
_FLOWS = {MEAN: "Mean flow", FIRM: "Firm flow", LOW: "Q95"}
_PANELS_PER_ROW = 3
_ENGLISH = Language("en")


def validation_plots(atlas: Atlas, table: Mapping[str, Sequence[Any]]) -> dict[str, bytes]:
    """PNG files by name, from ``Validation.table``. A plot with nothing to show is left out."""
    plots = zip(PLOT_FILES, (_observed_predicted(table), _variograms(atlas)), strict=True)
    return {name: png for name, png in plots if png is not None}


def _size_in(count: int, side_in: float) -> tuple[float, float]:
    return side_in * min(count, _PANELS_PER_ROW), side_in * -(-count // _PANELS_PER_ROW)


def _panels(figure: Figure, count: int) -> list[Axes]:
    rows, columns = -(-count // _PANELS_PER_ROW), min(count, _PANELS_PER_ROW)
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _observed_predicted(table: Mapping[str, Sequence[Any]]) -> bytes | None:
    specific = 1000 / np.array(table["area_km2"], dtype=float)
    found = {}
    for key in (key for key in table if f"{key}_observed" in table):
        ends = ("_observed", "", "_low", "_high")
        columns = np.array([table[key + end] for end in ends], dtype=float)
        columns *= specific if key in _FLOWS else 1.0
        if (known := np.isfinite(columns[:2]).all(axis=0)).any():
            found[key] = columns[:, known]
    if not found:
        return None
    width_in, height_in = _size_in(len(found), 3.8)
    with styled_figure(width_in, height_in + 0.5) as figure:
        for axes, key in zip(_panels(figure, len(found)), found, strict=True):
            observed, predicted, low, high = found[key]
            draw_against_observed(axes, observed, predicted, (low, high))
            title, unit = (_FLOWS[key], "L/s/km²") if key in _FLOWS else describe(key)
            title = shortened(title, 42)
            if ranged := int(np.isfinite(low + high).sum()):
                inside = np.sum((low <= observed) & (observed <= high))
                title += f"\n{inside} of {ranged} gauges in their 90% interval"
            unit = unit and f", {unit}"
            label_panel(axes, title, f"Observed{unit}", f"Predicted without it{unit}", _ENGLISH)
        keys = [
            Line2D([], [], color=BLUE, marker="o", lw=0.6, ms=4, label="Gauge and interval"),
            Line2D([], [], color=VERMILION, marker="D", lw=0.6, ms=4, label="Interval misses"),
        ]
        figure.legend(handles=keys, loc="outside lower center", ncols=2, fontsize=8)
        return png_bytes(figure)


def _variograms(atlas: Atlas) -> bytes | None:
    model, kind, fits = atlas.model, atlas.model.kinds[-1], {}
    for name in [name for name in atlas.names if name not in UNLISTED] or atlas.names:
        surface = model.surface(name, kind)
        if fit := variogram_fit(surface, model.sample(name, kind, surface.transform)):
            title = f"{'ln ' * surface.transform.log}{shortened(name, 18)}: "
            unused = " (not used)" * (fit.method not in surface.weights)
            fits[name] = fit, title + METHOD_TITLES[fit.method] + unused
    if not fits:
        return None
    with styled_figure(*_size_in(len(fits), 3.2)) as figure:
        for axes, (fit, title) in zip(_panels(figure, len(fits)), fits.values(), strict=True):
            draw_variogram(axes, fit, title, _ENGLISH)
        return png_bytes(figure)
