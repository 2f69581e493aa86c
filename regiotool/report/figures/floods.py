"""The probability plot of annual floods."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.base.estimate import Estimate, estimate_columns
from regiotool.flows.floods.annual_maxima import fuller_factor
from regiotool.flows.floods.study import FloodStudy
from regiotool.report.figures import style
from regiotool.report.language import Language

_TICKS_YEARS = np.array([1.1, 2, 5, 10, 25, 50, 100, 1000, 10_000, 100_000])
_LEFT_END_YEARS = 1.01


def probability_png(study: FloodStudy, lang: str = "en", in_report: bool = False) -> bytes:
    """The fitted floods and their band on Gumbel paper, with the annual maxima behind them."""
    say = Language(lang)
    longest = max(study.floods[-1].return_period_years, 100)
    variate = np.linspace(_gumbel(_LEFT_END_YEARS), _gumbel(longest), 80)
    periods = -1 / np.expm1(-np.exp(-variate))
    curve = Estimate.of_rows([study.laws.flood(years) for years in periods])
    value, low, high = map(np.array, estimate_columns("flow", curve).values())
    with style.styled_figure(*((7.4, 3.1) if in_report else ())) as figure:
        axes = figure.subplots()
        axes.plot(variate, value, color=style.BLUE, label=say.message("floods.daily_curve"))
        if np.isfinite(high).any():
            label = say.message("floods.band")
            axes.fill_between(variate, low, high, color=style.BLUE, alpha=0.15, lw=0, label=label)
        if study.area_km2 is not None:
            peaks, label = value * fuller_factor(study.area_km2), say.message("floods.peak_curve")
            axes.plot(variate, peaks, "--", color=style.VERMILION, label=label)
        _draw_maxima(axes, study, say)
        ticks = _TICKS_YEARS[longest >= _TICKS_YEARS]
        axes.set_xticks(_gumbel(ticks), [style.format_number(years, lang) for years in ticks])
        style.localise_ticks(axes.yaxis, lang)
        axes.set(
            title="" if in_report else say.message("floods.plot_title"),
            xlabel=say.message("floods.period_axis"),
            ylabel=say.message("floods.flow_axis"),
            ylim=(0, None),
        )
        axes.legend(loc="upper left")
        return style.png_bytes(figure)


def _draw_maxima(axes: Axes, study: FloodStudy, say: Language) -> None:
    """Each gauge at Gringorten's positions. A region's are scaled to the site's mean flood."""
    samples = [np.sort(list(years.values()))[::-1] for years in study.maxima_m3s.values()]
    periods = np.concatenate([(len(s) + 0.12) / (np.arange(len(s)) + 0.56) for s in samples])
    flows = np.concatenate([s / s.mean() for s in samples]) * study.mean_annual_flood_m3s.value
    if study.atlas is None:
        label = say.message("floods.own_maxima", code=next(iter(study.maxima_m3s)))
        axes.scatter(_gumbel(periods), flows, 14, style.INK, label=label, zorder=3)
    else:
        label = say.message("floods.pooled_maxima", count=len(samples))
        axes.scatter(_gumbel(periods), flows, 7, style.GREY, alpha=0.5, lw=0, label=label)


def _gumbel(return_period_years: ArrayLike) -> Floats:
    return np.asarray(-np.log(-np.log1p(-1 / np.asarray(return_period_years, float))))
