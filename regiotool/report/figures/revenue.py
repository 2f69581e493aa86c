"""The figures of a revenue study: probability plots, and net present value by design flow."""

import math
from collections.abc import Sequence
from itertools import cycle, groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regiotool.energy.revenue.case import RevenueCase, Windows
from regiotool.energy.revenue.distributions import (
    EXCEEDANCE_PERCENTS,
    LAWS,
    NON_EXCEEDANCE,
    weibull_positions,
)
from regiotool.errors import InputError
from regiotool.flows.distributions.normal import normal_cdf, normal_quantile
from regiotool.report.figures import style
from regiotool.report.language import Language

MAX_PANELS = 48
_LAW_NAMES_AND_COLOURS = (
    ("Normal", style.SKY),
    ("Lognormal", style.GREEN),
    ("Pearson III", style.BLUE),
)
_SCORES = np.linspace(-2.33, 2.33, 48)


def check_panel_count(cases: int) -> None:
    """Refuse more cases than one picture can hold."""
    if cases > MAX_PANELS:
        raise InputError.of("revenue.too_many_panels", max_panels=MAX_PANELS, cases=cases)


def probability_png(cases: Sequence[RevenueCase]) -> bytes:
    """R/R* on normal paper, a panel a case: the windows, their laws and the synthetic levels."""
    check_panel_count(len(cases))
    designs = len({case.design_flow_m3s for case in cases})
    columns = designs if 1 < designs <= 6 else math.ceil(math.sqrt(len(cases)))
    rows = math.ceil(len(cases) / columns)
    with style.styled_figure(max(7.5, 3.1 * columns), 1.3 + 2.7 * rows) as figure:
        panels = figure.subplots(rows, columns, squeeze=False, sharey=True).ravel()
        for axes, case in zip(panels, cases, strict=False):
            _draw_case(axes, case)
        for axes in panels[len(cases) :]:
            axes.remove()
        figure.supxlabel("Concessions that exceed it, % (P90 is at 90)", fontsize=10)
        figure.supylabel("Relative discounted revenue, R/R*", fontsize=10)
        _add_legend(figure)
        return style.png_bytes(figure)


def exceedance_png(case: RevenueCase, say: Language) -> bytes:
    """One case for a report: its levels and the record's windows, in percent of R*."""
    ticks, levels = (
        normal_quantile(NON_EXCEEDANCE),
        100 * np.array([*case.synthetic.ratio.values()]),
    )
    with style.styled_figure(7.4, 3.1) as figure:
        axes = figure.subplots()
        axes.plot(ticks, levels, "o-", color=style.BLUE, ms=4, label=say("Synthetic concessions"))
        if case.windows is not None and case.windows.count:
            percents = (100 * case.windows.ratios).tolist()
            _draw_points(axes, percents, "o", style.ORANGE, say("Runs of years in the record"))
        axes.axhline(100, color=style.GREY, lw=1.2, ls=":", label=say("Mean year"))
        axes.update_datalim([(0, 99), (0, 101)])
        axes.autoscale_view()
        axes.set_xticks(ticks, [f"P{percent}" for percent in EXCEEDANCE_PERCENTS])
        axes.invert_xaxis()
        axes.set_xlabel(say("Level (P90 is exceeded by 90% of the concessions)"))
        axes.set_ylabel(say("Revenue, % of the mean year's"))
        style.localise_ticks(axes.yaxis, say.code)
        figure.legend(loc="outside upper right", ncols=3)
        return style.png_bytes(figure)


def npv_png(
    cases: Sequence[RevenueCase],
    best: Sequence[RevenueCase],
    lang: str = "en",
    in_report: bool = False,
) -> bytes:
    """A line a concession through the design flows that have costs, with its P90 and its best."""
    say = Language(lang)
    priced = [case for case in (*cases, *best) if case.npv is not None]
    priced.sort(key=lambda case: (case.years, case.rate, case.design_flow_m3s))
    concessions = groupby(priced, key=lambda case: (case.years, case.rate))
    with style.styled_figure(7.5, 3.6 if in_report else 4.8) as figure:
        axes = figure.subplots()
        for ((years, rate), group), colour in zip(concessions, cycle(style.PALETTE)):
            flows, npv, p90 = np.array([_npv_point(case) for case in group]).T
            label = say("{years} years at {rate:g}%", years=years, rate=100 * rate)
            axes.plot(flows, npv, ".-", color=colour, label=label)
            axes.plot(flows, p90, ".--", color=colour, linewidth=1, markersize=3)
        flows, npv, _ = np.array([_npv_point(case) for case in best]).T
        axes.plot(flows, npv, "*", color=style.INK, markersize=10, label=say("Best design flow"))
        axes.axhline(0, color=style.GREY, linewidth=0.8)
        axes.set(xlabel=say("Design flow, m³/s"), ylabel=say("Net present value, millions"))
        for axis in (axes.xaxis, axes.yaxis):
            style.localise_ticks(axis, lang)
        axes.set_title(say("Net present value of the mean year, and its P90 (dashed)"))
        figure.legend(loc="outside lower center", ncols=3)
        return style.png_bytes(figure)


def _npv_point(case: RevenueCase) -> tuple[float, float, float]:
    p90 = case.synthetic.npv["p90"] if case.synthetic.npv else math.nan
    return case.design_flow_m3s, (case.npv or 0.0) / 1e6, p90 / 1e6


def _draw_case(axes: Axes, case: RevenueCase) -> None:
    if case.windows is not None and case.windows.count:
        _draw_windows(axes, case.windows)
    ticks = normal_quantile(NON_EXCEEDANCE)
    levels = list(case.synthetic.ratio.values())
    axes.plot(
        ticks, levels, "s-", color=style.VERMILION, markersize=3, label="Synthetic concessions"
    )
    axes.set_xticks(ticks, [str(percent) for percent in EXCEEDANCE_PERCENTS])
    flow = style.format_number(case.design_flow_m3s)
    axes.set_title(f"{flow} m³/s, {case.years} years at {100 * case.rate:g}%", fontsize=9)
    if np.ptp(levels) < 1e-6:  # a plant always at full load: do not magnify rounding errors
        axes.update_datalim([(0, 0.99), (0, 1.01)])


def _draw_windows(axes: Axes, windows: Windows) -> None:
    probabilities = normal_cdf(_SCORES)
    _draw_points(axes, windows.ratios.tolist(), "o", style.INK, "All windows")
    if windows.whole is not None:
        for law, (name, colour) in zip(LAWS, _LAW_NAMES_AND_COLOURS, strict=True):
            curve = windows.whole.quantile(law, probabilities)
            axes.plot(_SCORES, curve, color=colour, linewidth=1.1, label=name)
    halves = (
        (windows.first_half, 1, "^", style.ORANGE, "First half"),
        (windows.second_half, -1, "v", style.PURPLE, "Second half"),
    )
    for fit, direction, marker, colour, name in halves:
        if fit is not None:
            _draw_points(
                axes, windows.ratios[::direction][: fit.count].tolist(), marker, colour, name
            )
            curve = fit.quantile("pearson3", probabilities)
            axes.plot(_SCORES, curve, ":", color=colour, linewidth=1, label=f"{name}, Pearson III")


def _draw_points(axes: Axes, ratios: list[float], marker: str, colour: str, name: str) -> None:
    scores = normal_quantile(weibull_positions(len(ratios)))
    axes.plot(scores, sorted(ratios), marker, color=colour, markersize=2.5, label=name, zorder=3)


def _add_legend(figure: Figure) -> None:
    lines = {str(line.get_label()): line for axes in figure.axes for line in axes.get_lines()}
    figure.legend(lines.values(), lines.keys(), loc="outside upper center", ncols=4, fontsize=8)
