"""The options of a revenue study: whose flows it runs on, and its grid."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from regiotool.cli.options import PeriodText, Seed, YearStart, option
from regiotool.cli.reading_options import GaugeCode
from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.workflows.risk.revenue_grid import RevenueGrid

_MAX_STEPS = 1000
_List = list[str] | None


@dataclass(frozen=True)
class RevenueFlowFlags:
    """The years of a record and its transposition, or the model at a site, named as in Python."""

    gauge: GaugeCode = None
    period: PeriodText = None
    year_start: YearStart = 1
    mean_flow_m3s: Annotated[
        float | None,
        typer.Option("--mean-flow", metavar="M3S", help="Transpose the record to this mean flow."),
    ] = None
    mean_flow_error: Annotated[
        float | None,
        typer.Option(
            "--mean-flow-error",
            metavar="FRACTION",
            help="Standard error of a transposed record's mean flow, such as 0.15.",
        ),
    ] = None
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="NAME", help="Daily flow at a site alone, as in site."),
    ] = None
    seed: Seed = 0


def _option(text: str, name: str) -> Any:
    return option(name, "A,B|FROM:TO:STEP", text)


@dataclass(frozen=True)
class GridFlags:
    """Lists of numbers. An option may be repeated."""

    design_flows: Annotated[_List, _option("Design flows in m³/s.", "--design-flows")] = None
    design_ratios: Annotated[
        _List,
        _option(
            "Design flows over the mean flow. Default: --design-flow, else the rows of --costs, "
            "else 1.6:2.4:0.2.",
            "--design-ratios",
        ),
    ] = None
    years: Annotated[_List, _option("Lengths of concession. Default: 15,25.", "--years")] = None
    rates: Annotated[_List, _option("Yearly discount rates. Default: 0.04,0.10.", "--rates")] = None

    def grid(self) -> "RevenueGrid":
        """The grid, with Costa's values for what was not given."""
        from regiotool.workflows.risk.revenue_grid import RevenueGrid

        given: dict[str, Any] = {
            "design_flows_m3s": _numbers("--design-flows", self.design_flows),
            "design_ratios": _numbers("--design-ratios", self.design_ratios),
            "years": _numbers("--years", self.years),
            "rates": _numbers("--rates", self.rates),
        }
        return RevenueGrid(**{name: values for name, values in given.items() if values})


def _numbers(flag: str, texts: _List) -> list[float]:
    items = [item for text in texts or () for item in text.split(",")]
    return [number for item in items for number in _item(flag, item)]


def _item(flag: str, item: str) -> list[float]:
    try:
        parts = [float(part) for part in item.split(":")]
    except ValueError:
        parts = []
    if len(parts) not in (1, 3) or not all(map(math.isfinite, parts)):
        raise InputError.of("revenue.bad_list", flag=flag, item=item)
    if len(parts) == 1:
        return parts
    first, last, step = parts
    if not (step > 0 and 0 <= (last - first) / step < _MAX_STEPS):
        raise InputError.of("revenue.bad_range", flag=flag, item=item, max_steps=_MAX_STEPS)
    steps = math.floor((last - first) / step + 1e-9)
    return [round(first + i * step, 12) for i in range(steps + 1)]
