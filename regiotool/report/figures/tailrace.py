"""A plot of a tailrace's curves."""

import math

import numpy as np

from regiotool.energy.tailrace.curves import Tailrace
from regiotool.report.figures.style import GREY, INK, png_bytes, styled_figure

_PLAIN_REACH_M3S = 1000.0


def tailrace_png(tailrace: Tailrace, title: str, point: tuple[float, float] | None = None) -> bytes:
    """Level against outflow: a line a reference level, dashed where no range covers it.

    ``point`` is an (outflow, level) to mark.
    """
    outflows = np.linspace(0, _reach_m3s(tailrace, point[0] if point else 0.0), 800)
    with styled_figure() as figure:
        axes = figure.subplots()
        for curve in tailrace.curves:
            levels = tailrace.level_m(outflows, curve.reference_level_m)
            ranges = np.array([(s.min_outflow_m3s, s.max_outflow_m3s) for s in curve.segments])
            covered = ((outflows >= ranges[:, :1]) & (outflows <= ranges[:, 1:])).any(axis=0)
            label = f"Downstream at {curve.reference_level_m:g} m" if tailrace.has_backwater else ""
            (line,) = axes.plot(outflows, np.where(covered, levels, np.nan), label=label)
            colour, ends = line.get_color(), ranges[(ranges > 0) & (ranges <= outflows[-1])]
            axes.plot(outflows, np.where(covered, np.nan, levels), "--", color=colour, linewidth=1)
            axes.plot(ends, curve.level_m(ends), "|", color=colour, markersize=8)
        if tailrace.max_outflow_m3s < math.inf:
            axes.plot([], [], "|", color=GREY, markersize=8, label="End of a range")
            axes.plot([], [], "--", color=GREY, linewidth=1, label="Outside the ranges")
        if point:
            axes.plot(*point, "o", color=INK, label=f"{point[1]:.2f} m at {point[0]:g} m³/s")
        axes.set(title=title, xlabel="Outflow (m³/s)", ylabel="Tailwater level (m)")
        axes.set_xlim(0, outflows[-1])
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="lower right")
        return png_bytes(figure)


def _reach_m3s(tailrace: Tailrace, outflow_m3s: float) -> float:
    """A little past the last range; without one, past the outflow or the first turn."""
    if tailrace.max_outflow_m3s < math.inf:
        return 1.1 * max(tailrace.max_outflow_m3s, outflow_m3s, 1e-3)
    marks = [outflow_m3s, *(segment.min_outflow_m3s for segment in tailrace.segments)]
    turns = [turn for segment in tailrace.segments for turn in segment.turning_points_m3s[:1]]
    return 2 * max(marks) or float(1.2 * max(turns, default=_PLAIN_REACH_M3S))
