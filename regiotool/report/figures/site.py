"""The figures of a site's report."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from regiotool.atlas.query.answer import SiteAnswer
from regiotool.base.arrays import Floats
from regiotool.base.estimate import Estimate, estimate_columns
from regiotool.energy.plant import Plant
from regiotool.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    VERMILION,
    localise_ticks,
    plain_log_ticks,
    png_bytes,
    styled_figure,
)
from regiotool.report.language import Language

_SIZE_IN = 7.4, 2.9


def _draw_band(
    axes: Axes, x: Sequence[float], rows: Sequence[Estimate], label: str, colour: str, say: Language
) -> Floats:
    """A line with its 90% band, if it has one. Returns every number that is drawn."""
    value, low, high = columns = np.array(list(estimate_columns("", rows).values()))
    axes.plot(x, value, "o-", color=colour, ms=3, label=label)
    if np.isfinite(low).any():
        low, high = np.fmin(low, value), np.fmax(high, value)
        axes.fill_between(x, low, high, color=colour, alpha=0.16, lw=0, label=say("90% interval"))
    return np.asarray(columns[np.isfinite(columns)])


def _draw_levels(axes: Axes, answer: SiteAnswer, say: Language) -> None:
    """The mean flow and the plant's design flow, as level lines."""
    if mean := answer.estimates.get("mean_flow_m3s"):
        axes.axhline(mean.value, color=GREY, lw=1.2, ls=":", label=say("Mean flow"))
    if plant := answer.plant:
        label = say("Design flow")
        axes.axhline(plant.design_flow_m3s, color=VERMILION, lw=1, ls="--", label=label)


def seasons_png(answer: SiteAnswer, say: Language) -> bytes:
    """The mean flow of each month with its band, the mean flow and the plant's design flow."""
    months, flows = zip(*answer.monthly_flows.items(), strict=True)
    with styled_figure(*_SIZE_IN) as figure:
        axes = figure.add_subplot()
        _draw_band(axes, months, flows, say("Mean of the month"), BLUE, say)
        _draw_levels(axes, answer, say)
        axes.set_xticks(months, [say.month(month) for month in months])
        axes.set(ylim=(0, None), ylabel=say("Flow, m³/s"))
        localise_ticks(axes.yaxis, say.code)
        figure.legend(loc="outside upper right", ncols=4)
        return png_bytes(figure)


def duration_png(answer: SiteAnswer, say: Language) -> bytes:
    """The duration curve with its band, the mean flow and the plant's design flow."""
    percents, flows = zip(*answer.duration_curve.items(), strict=True)
    with styled_figure(*_SIZE_IN) as figure:
        axes = figure.add_subplot()
        drawn = _draw_band(axes, percents, flows, say("Daily flow"), BLUE, say)
        _draw_levels(axes, answer, say)
        if drawn.min() > 0:
            axes.set_yscale("log")
            plain_log_ticks(axes.yaxis, say.code)
        else:  # a river that runs dry
            axes.set_ylim(bottom=0)
            localise_ticks(axes.yaxis, say.code)
        axes.set(xlim=(0, 100), xticks=range(0, 101, 10), ylabel=say("Flow, m³/s"))
        axes.set_xlabel(say("Days on which the flow is reached, %"))
        figure.legend(loc="outside upper right", ncols=4)
        return png_bytes(figure)


def sweep_png(answer: SiteAnswer, plant: Plant, say: Language) -> bytes:
    """The three energies against the design flow, with this plant marked."""
    flows_m3s = [row.design_flow_m3s for row in answer.sweep]
    lines = {
        "mean_energy_mw": (say("Mean energy"), BLUE),
        "physical_guarantee_mw": (say("Physical guarantee"), GREEN),
        "firm_energy_mw": (say("Firm energy"), VERMILION),
    }
    lines = {key: line for key, line in lines.items() if key in answer.estimates}
    with styled_figure(*_SIZE_IN) as figure:
        axes = figure.add_subplot()
        for key, (label, colour) in lines.items():
            rows = [row.estimates[key] for row in answer.sweep]
            if key != "mean_energy_mw":  # three bands would hide each other
                rows = [Estimate(row.value) for row in rows]
            _draw_band(axes, flows_m3s, rows, label, colour, say)
        if plant.design_flow_m3s < 2 * flows_m3s[-1]:  # a larger one would crush the curves
            own = [answer.estimates[key].value for key in lines]
            x = [plant.design_flow_m3s] * len(own)
            axes.plot(x, own, "D", mfc="white", mec=INK, ms=6, label=say("This plant"))
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.set(xlabel=say("Design flow, m³/s"), ylabel=say("Energy, average MW"))
        for axis in (axes.xaxis, axes.yaxis):
            localise_ticks(axis, say.code)
        figure.legend(loc="outside upper right", ncols=5, fontsize=8.5, columnspacing=1.2)
        return png_bytes(figure)
