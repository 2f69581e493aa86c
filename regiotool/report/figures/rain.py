"""Figures of the rain commands."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from regiotool.errors import InputError
from regiotool.flows.homogeneity import Homogeneity, mass_curve, moving_means
from regiotool.flows.rain.runoff import RunoffLine
from regiotool.report.figures import style

_MAX_GAUGES = 60


def screening_png(series: Mapping[str, Homogeneity], window: int) -> bytes:
    """A row a gauge: its annual rain with the moving mean, and its mass curve."""
    if len(series) > _MAX_GAUGES:
        raise InputError.of("report.too_many_gauges", max_gauges=_MAX_GAUGES, count=len(series))
    with style.styled_figure(9, 0.3 + 2.1 * len(series)) as figure:
        rows = figure.subplots(len(series), 2, squeeze=False, width_ratios=(3, 2))
        for (gauge, result), (left, right) in zip(series.items(), rows, strict=True):
            failed = ", ".join(result.failed())
            left.set_title(f"{gauge}: fails {failed}" if failed else gauge, fontsize=9)
            if np.isfinite(result.values).any():
                _draw_annual(left, result, window)
                _draw_mass_curve(right, result)
            for axes in (left, right):
                axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        if rows[0, 0].has_data():
            figure.legend(
                *rows[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=3
            )
        return style.png_bytes(figure)


def _draw_annual(axes: Axes, result: Homogeneity, window: int) -> None:
    axes.bar(result.years, result.values, color=style.SKY, label="Annual rain")
    means = moving_means(result.values, window)
    axes.plot(result.years, means, color=style.INK, label=f"{window}-year mean")
    mean_mm = float(np.nanmean(result.values))
    axes.axhline(mean_mm, color=style.GREY, linewidth=1, ls="--", label="Mean")
    if result.failed() and result.break_year is not None:
        axes.axvline(result.break_year - 0.5, color=style.VERMILION)
    axes.set_ylabel("mm")


def _draw_mass_curve(axes: Axes, result: Homogeneity) -> None:
    known = np.isfinite(result.values)
    steady = np.where(known, np.nanmean(result.values), np.nan)
    axes.plot(result.years, mass_curve(steady) / 1000, color=style.GREY, linewidth=1, ls="--")
    axes.plot(result.years, mass_curve(result.values) / 1000, marker=".", markersize=3)
    axes.set_ylabel("Mass curve, m")


def regression_png(line: RunoffLine, site_mm: tuple[float, float] | None) -> bytes:
    """The gauge's years, the line through them, and the site's mean rain and runoff."""
    with style.styled_figure(6, 4.4) as figure:
        axes = figure.subplots()
        axes.scatter(line.rain_mm, line.runoff_mm, s=18, label="Years at the gauge")
        covered = np.append(line.rain_mm, site_mm[:1] if site_mm else ())
        rain_mm = np.linspace(covered.min(), covered.max())
        axes.plot(rain_mm, line.annual_mm(rain_mm), color=style.INK, label=line.equation)
        if site_mm is not None:
            axes.plot(*site_mm, "D", color=style.VERMILION, label="The site's mean")
        axes.set(title="Annual runoff on annual rain", xlabel="Rain, mm", ylabel="Runoff, mm")
        axes.legend()
        return style.png_bytes(figure)
