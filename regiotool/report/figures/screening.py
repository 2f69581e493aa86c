"""Charts that screen records: what each one covers, and whether it keeps one mean."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from regiotool.base.arrays import Floats, Ints
from regiotool.flows.homogeneity import Homogeneity, mass_curve, moving_means
from regiotool.flows.record import Period
from regiotool.flows.statistics import mean
from regiotool.report.figures import style

_COVERAGE = {"under half": style.ORANGE, "half or more": style.SKY, "95% or more": style.BLUE}
_COVERAGE_EDGES = (0, 0.5, 0.948, 1.001)  # 347 days of a leap year are 94.8%
_MOST_LABELS = 150
_LONGEST_LABEL = 30


def coverage_png(
    codes: Sequence[str], years: Ints, share: Floats, period: Period | None = None
) -> bytes:
    """The share of each year that each gauge observed, a row a gauge."""
    step = math.ceil(len(codes) / _MOST_LABELS)
    with style.styled_figure(8.0, 1.5 + 0.13 * max(len(codes) / step, 6)) as figure:
        axes = figure.subplots()
        axes.pcolormesh(
            np.append(years, years[-1] + 1) - 0.5,
            np.arange(len(codes) + 1) - 0.5,
            np.ma.masked_equal(share, 0),
            cmap=ListedColormap(list(_COVERAGE.values())),
            norm=BoundaryNorm(_COVERAGE_EDGES, len(_COVERAGE)),
            edgecolors="white",
            linewidth=0.4 if step == 1 else 0,
        )
        labels = [code[:_LONGEST_LABEL] for code in codes[::step]]
        axes.set_yticks(range(0, len(codes), step), labels, fontsize=7)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.invert_yaxis()
        axes.grid(False)
        axes.set_title("Days observed in each year")
        key: list[Patch | Line2D] = [Patch(color=c, label=name) for name, c in _COVERAGE.items()]
        if period:
            axes.axvline(period.first_year - 0.5, color=style.INK, clip_on=False)
            label = f"base period, {period}"
            end = period.last_year + 0.5
            key.append(axes.axvline(end, color=style.INK, clip_on=False, label=label))
        figure.legend(handles=key, loc="outside lower center", ncols=len(key))
        return style.png_bytes(figure)


def homogeneity_png(title: str, result: Homogeneity, unit: str) -> bytes:
    """The annual values with their moving means, the mass curve, and the tests' p-values."""
    with style.styled_figure(9.0, 3.9) as figure:
        series, mass = figure.subplots(1, 2, width_ratios=(3, 2))
        _draw_series(series, result, unit)
        _draw_mass_curve(mass, result, unit)
        for axes in (series, mass):
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
            axes.set_xlim(result.years[0] - 1, result.years[-1] + 1)
            axes.legend(loc="upper left", ncols=3, fontsize=8, columnspacing=1)
        figure.suptitle(title, x=0.01, ha="left", fontweight="bold")
        figure.supxlabel(_verdict(result), x=0.01, ha="left", fontsize=9)
        return style.png_bytes(figure)


def _draw_series(axes: Axes, result: Homogeneity, unit: str) -> None:
    axes.bar(result.years, result.values, color=style.SKY, label="year")
    axes.plot(
        result.years, moving_means(result.values), ".-", color=style.BLUE, label="5-year mean"
    )
    if result.break_year is not None and "Pettitt" in result.failed():
        label = f"break in {result.break_year}"
        axes.axvline(result.break_year - 0.5, color=style.VERMILION, linestyle="--", label=label)
    axes.set_ylabel(unit)
    axes.margins(y=0.15)


def _draw_mass_curve(axes: Axes, result: Homogeneity, unit: str) -> None:
    steady = mass_curve(result.values * 0 + mean(result.values))
    axes.plot(result.years, mass_curve(result.values), ".-", label="mass curve")
    axes.plot(result.years, steady, color=style.GREY, linewidth=0.9, label="steady mean")
    axes.set_ylabel(f"running total, {unit}")
    axes.margins(y=0.15)


def _verdict(result: Homogeneity) -> str:
    tests = {name: t.p_value for name, t in result.tests.items() if math.isfinite(t.p_value)}
    if not tests:
        return "Not tested: the tests need ten complete years that differ."
    values = ", ".join(f"{name} p = {p:.2g}" for name, p in tests.items())
    return f"{values}. Rejected at 5% by: {', '.join(result.failed()) or 'none'}."
