"""Panels that show how well a surface fits, for the atlas's report and for ``validate``."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from regiotool.atlas.gauges import Gauges
from regiotool.atlas.query.cap_curves import CapCurves
from regiotool.atlas.store.description import METHOD_TITLES
from regiotool.base.arrays import Floats
from regiotool.flows.capping import CAP_RATIOS, cap_column
from regiotool.report.figures.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    localise_ticks,
    plain_log_ticks,
    png_bytes,
    styled_figure,
)
from regiotool.report.language import Language
from regiotool.report.surface_diagnostics import RegressionFit, VariogramFit

_WIDE_RANGE = 30.0  # values that span this ratio are drawn on logarithmic axes
_MOST_CURVES = 200


def label_panel(axes: Axes, title: str, x: str, y: str, say: Language) -> None:
    """Name a small panel and its axes, and number them in the language. Call it last."""
    axes.set_title(title, size=9, y=1.0)
    axes.set_xlabel(x, size=8)
    axes.set_ylabel(y, size=8)
    axes.tick_params(labelsize=7.5)
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            plain_log_ticks(axis, say.code)
        else:
            axis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
            localise_ticks(axis, say.code)


def _dots(count: int) -> dict[str, Any]:
    size = float(np.clip(35 / np.sqrt(max(count, 1)), 1.2, 4.5))
    return {"marker": "o", "ls": "", "ms": size, "mew": 0, "alpha": 0.85 if count < 500 else 0.4}


def draw_against_observed(
    axes: Axes, observed: Floats, predicted: Floats, interval: tuple[Floats, Floats] | None = None
) -> None:
    """Predictions over observations, on equal axes with the line of equality.

    With an ``interval``, the gauges that it misses stand out.
    """
    known = np.isfinite(observed + predicted)
    style, missed = _dots(int(known.sum())), np.zeros_like(known)
    if interval is not None:
        low, high = interval
        missed = known & ((observed < low) | (observed > high))
        for rows, colour in ((known & ~missed, BLUE), (missed, VERMILION)):
            axes.vlines(observed[rows], low[rows], high[rows], colour, lw=0.6, alpha=0.4)
        diamonds: dict[str, Any] = style | {"marker": "D"}
        axes.plot(observed[missed], predicted[missed], color=VERMILION, **diamonds)
    axes.plot(observed[known & ~missed], predicted[known & ~missed], color=BLUE, **style)
    both = np.concatenate([observed[known], predicted[known]])
    if both.min() > 0 and both.max() > _WIDE_RANGE * both.min():
        axes.set(xscale="log", yscale="log")
        ends = [both.min() / 1.5, both.max() * 1.5]
    else:
        limits = [*axes.get_xlim(), *axes.get_ylim()]
        ends = [max(min(limits), 0.0) if both.min() > 0 else min(limits), max(limits)]
    axes.plot(ends, ends, color=GREY, lw=0.8, zorder=1)
    axes.set(xlim=ends, ylim=ends)


def draw_variogram(axes: Axes, fit: VariogramFit, title: str, say: Language) -> None:
    """The empirical variogram, with larger dots for more pairs, and the fitted one."""
    found, point = fit.empirical, fit.regularised is not None
    distance_km = found.distance / 1000
    sizes = 6 + 30 * found.pairs / found.pairs.max()
    axes.scatter(distance_km, found.semivariance, sizes, INK, lw=0, label=say("Gauges"), zorder=3)
    reach_m = np.linspace(1e-3, 1.04, 100) * (found.distance.max() or 1.0)
    label = say("At points") if point else say("Fitted")
    line = fit.model(reach_m)
    axes.plot(reach_m / 1000, line, "--" if point else "-", color=ORANGE, lw=1.3, label=label)
    highest = max(found.semivariance.max(), line.max())
    if fit.regularised is not None:
        axes.plot(distance_km, fit.regularised, color=BLUE, lw=1.3, label=say("Regularised"))
        highest = max(highest, fit.regularised.max())
    axes.set(xlim=(0, reach_m[-1] / 1000), ylim=(0, 1.45 * highest or 1.0))
    axes.legend(loc="upper left", fontsize=7, labelspacing=0.2, handlelength=1.6, borderpad=0)
    x = say("Distance between centroids, km") if point else say("Distance, km")
    label_panel(axes, title, x, say("Semivariance"), say)


def draw_residuals(axes: Axes, fit: RegressionFit, say: Language) -> None:
    """A regression's residuals over its fitted values, with the outliers marked."""
    axes.axhline(0, color=GREY, lw=0.8)
    fitted, residuals = (np.delete(values, fit.outlier) for values in (fit.fitted, fit.residuals))
    axes.plot(fitted, residuals, color=BLUE, **_dots(len(fitted)))
    axes.plot(fit.fitted[fit.outlier], fit.residuals[fit.outlier], "x", color=VERMILION, ms=5)
    label_panel(axes, say("Regression residuals"), say("Fitted value"), say("Residual"), say)


def surface_png(
    observed: Floats,
    left_out: Floats,
    unit: str,
    variogram: VariogramFit | None,
    regression: RegressionFit | None,
    say: Language,
) -> bytes | None:
    """A row of those panels that the surface has; None if it has none."""
    scored = bool(np.isfinite(observed + left_out).any())
    if not (scored or variogram or regression):
        return None
    with styled_figure(7.8, 2.5) as figure:
        figure.set_layout_engine(None)  # which halves the time of a report
        panels = (figure.add_axes((0.085 + k / 3, 0.17, 0.235, 0.73)) for k in range(3))
        if scored:
            draw_against_observed(axes := next(panels), observed, left_out)
            x, y = (f"{word}, {unit}" if unit else word for word in _axis_words(say))
            label_panel(axes, say("Each gauge left out"), x, y, say)
        if variogram:
            title = say("Variogram: {method}", method=METHOD_TITLES[variogram.method])
            draw_variogram(next(panels), variogram, title, say)
        if regression:
            draw_residuals(next(panels), regression, say)
        return png_bytes(figure)


def _axis_words(say: Language) -> tuple[str, str]:
    return say("Observed"), say("Predicted")


def cap_curves_png(
    curves: CapCurves, gauges: Gauges, typical: dict[str, Floats], say: Language
) -> bytes:
    """Fc/F and the correlation with the system by design flow, for a ``typical`` site."""
    ratios, noise = np.array(CAP_RATIOS), np.asarray(0.0)
    panels = (
        ("variance_ratio", curves.variance_ratio, say("Persistence added by capping"), "Fc/F"),
        ("correlation", curves.system_correlation, say("Correlation with the system"), "ρ"),
    )
    step = -(-len(gauges) // _MOST_CURVES)
    with styled_figure(7.8, 2.9) as figure:
        figure.set_layout_engine(None)
        margins = {"left": 0.085, "right": 0.985, "bottom": 0.15, "top": 0.9, "wspace": 0.25}
        pair = figure.subplots(1, 2, gridspec_kw=margins)
        for axes, (statistic, curve, title, y) in zip(pair, panels, strict=True):
            names = [cap_column(statistic, ratio) for ratio in CAP_RATIOS]
            axes.plot(ratios, curve(ratios, typical, noise), lw=2.2, label=say("Typical site"))
            if set(names) <= set(gauges.columns):
                own = [gauges.columns[name][::step] for name in names]
                lines = axes.plot(ratios, own, color=GREY, lw=0.5, alpha=0.45, zorder=1.5)
                lines[0].set_label(say("Gauges"))
            axes.set(xscale="log", xlim=ratios[[0, -1]])
            axes.set_yscale("log" if statistic == "variance_ratio" else "linear")
            axes.legend(fontsize=8)
            label_panel(axes, title, say("Design flow over mean flow"), y, say)
        return png_bytes(figure)
