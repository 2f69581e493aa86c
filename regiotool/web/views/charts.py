"""The geometry of a site's three charts, which templates/chart.html draws as SVG."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from regiotool.atlas.query.answer import SiteAnswer
from regiotool.base.estimate import Estimate
from regiotool.spatial.grid import round_up
from regiotool.web.views.words import Words

_LEFT, _RIGHT, _TOP, _BOTTOM = 42.0, 388.0, 22.0, 182.0  # in a view box of 400 by 220
_ENERGIES = {"physical_guarantee_mw": "green", "mean_energy_mw": "blue", "firm_energy_mw": "red"}


@dataclass(frozen=True)
class Scale:
    """From the first of its ticks to the last, onto a stretch of the chart."""

    ticks: Sequence[float]
    start: float
    end: float
    log: bool = False

    def __call__(self, value: float) -> float:
        """Where a value lies."""
        ends = (self.ticks[0], self.ticks[-1], value)
        low, high, own = map(math.log, ends) if self.log else ends
        return round(self.start + (own - low) / (high - low) * (self.end - self.start), 1)


@dataclass(frozen=True)
class ChartLine:
    """Estimates at some x, drawn as a line in the band of their intervals."""

    name: str
    colour: str
    x: Sequence[float]
    estimates: Sequence[Estimate]


@dataclass(frozen=True)
class Chart:
    """``levels`` are ruled across it and ``marks`` down it: each a name, a colour and a value."""

    name: str
    title: str
    x_title: str
    y_title: str
    x: Scale
    y: Scale
    x_labels: dict[float, str]
    lines: Sequence[ChartLine]
    levels: list[tuple[str, str, float]] = field(default_factory=list)
    marks: list[tuple[str, str, float]] = field(default_factory=list)
    month_names: bool = False

    def path(self, line: ChartLine) -> str:
        """The points of a line."""
        return self._points(zip(line.x, (each.value for each in line.estimates), strict=True))

    def band(self, line: ChartLine) -> str:
        """The points around its intervals."""
        lows, highs = zip(*map(_ends, line.estimates), strict=True)
        around = [*zip(line.x, highs, strict=True), *zip(line.x[::-1], lows[::-1], strict=True)]
        return self._points(around)

    def _points(self, pairs: Iterable[tuple[float, float]]) -> str:
        return " ".join(f"{self.x(x)},{self.y(y)}" for x, y in pairs if math.isfinite(y))


def site_charts(answer: SiteAnswer, say: Words) -> list[Chart]:
    """The duration curve, the seasons and the sweep, as far as the answer has them."""
    charts = [_duration(answer, say)] if answer.duration_curve else []
    charts += [_seasons(answer, say)] if answer.monthly_flows else []
    return charts + ([_sweep(answer, say)] if answer.sweep else [])


def _duration(answer: SiteAnswer, say: Words) -> Chart:
    curve, levels = answer.duration_curve, _flow_levels(answer, say)
    line = ChartLine(say("daily_flow"), "blue", list(curve), list(curve.values()))
    x = Scale(range(0, 101, 20), _LEFT, _RIGHT)
    y = _y_scale([line], levels, log=True)
    titles = say("duration_curve"), say("percent_of_days"), "m³/s"
    return Chart("duration", *titles, x, y, _numbered(x, say), [line], levels)


def _seasons(answer: SiteAnswer, say: Words) -> Chart:
    months, levels = answer.monthly_flows, _flow_levels(answer, say)
    line = ChartLine(say("monthly_flow"), "blue", list(months), list(months.values()))
    x, y = Scale((0.6, 12.4), _LEFT, _RIGHT), _y_scale([line], levels)
    names: dict[float, str] = {month: say.month(month) for month in months}
    titles = say("seasons"), say("month"), "m³/s"
    return Chart("seasons", *titles, x, y, names, [line], levels, month_names=True)


def _sweep(answer: SiteAnswer, say: Words) -> Chart:
    flows_m3s = [row.design_flow_m3s for row in answer.sweep]
    lines = [
        ChartLine(say(key), colour, flows_m3s, [row.estimates[key] for row in answer.sweep])
        for key, colour in _ENERGIES.items()
        if all(key in row.estimates for row in answer.sweep)
    ]
    own_m3s = answer.plant.design_flow_m3s if answer.plant else math.inf
    marks = [(say("this_plant"), "ink", own_m3s)] if own_m3s < 2 * flows_m3s[-1] else []
    x = Scale(_linear_ticks(max(flows_m3s[-1], own_m3s if marks else 0)), _LEFT, _RIGHT)
    titles = say("sweep"), say("design_flow_axis"), say.unit("average MW")
    return Chart("sweep", *titles, x, _y_scale(lines, []), _numbered(x, say), lines, marks=marks)


def _flow_levels(answer: SiteAnswer, say: Words) -> list[tuple[str, str, float]]:
    mean = answer.estimates.get("mean_flow_m3s")
    levels = [(say("mean_flow_m3s"), "grey", mean.value)] if mean else []
    if answer.plant:
        levels.append((say("design_flow"), "red", answer.plant.design_flow_m3s))
    return levels


def _y_scale(
    lines: Sequence[ChartLine], levels: Sequence[tuple[str, str, float]], log: bool = False
) -> Scale:
    ends = [end for line in lines for each in line.estimates for end in _ends(each)]
    values = [v for v in (*ends, *(value for *_, value in levels)) if math.isfinite(v)] or [1.0]
    if log and min(values) > 1e-5 * max(values):  # a river that runs dry has no log scale
        return Scale(_log_ticks(min(values), max(values)), _BOTTOM, _TOP, log=True)
    return Scale(_linear_ticks(max(values)), _BOTTOM, _TOP)


def _linear_ticks(highest: float) -> list[float]:
    """Round values from zero.

    >>> _linear_ticks(17.3)
    [0.0, 5.0, 10.0, 15.0, 20.0]
    """
    step = round_up((highest or 1.0) / 6)
    return [step * count for count in range(math.ceil((highest or 1.0) / step) + 1)]


def _log_ticks(low: float, high: float) -> list[float]:
    """Round values on both sides of a range.

    >>> _log_ticks(0.7, 8)
    [0.5, 1.0, 2.0, 5.0, 10.0]
    """
    steps = (1, 2, 5) if high < 100 * low else (1, 3) if high < 3000 * low else (1,)
    decades = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    ticks = [float(f"{step}e{decade}") for decade in decades for step in steps]
    first, last = max(t for t in ticks if t <= low), min(t for t in ticks if t > high)
    return [tick for tick in ticks if first <= tick <= last]


def _numbered(scale: Scale, say: Words) -> dict[float, str]:
    return {tick: say.number(tick, "g") for tick in scale.ticks}


def _ends(estimate: Estimate) -> tuple[float, float]:
    if estimate.low is None or estimate.high is None:
        return estimate.value, estimate.value
    return estimate.low, estimate.high
