"""What a reader of a revenue study must know of its windows and its costs."""

from collections.abc import Sequence

from regiotool.energy.revenue.case import RevenueCase, Windows
from regiotool.energy.revenue.discounting import CostCurve
from regiotool.energy.revenue.distributions import MIN_SAMPLE
from regiotool.errors import Notice


def window_warnings(cases: Sequence[RevenueCase]) -> tuple[str, ...]:
    """For each length of concession, how little its windows amount to."""
    by_length = {case.years: case.windows for case in cases if case.windows is not None}
    return tuple(note for item in by_length.items() for note in _window_notes(*item))


def cost_warnings(
    costs: CostCurve | None, cases: Sequence[RevenueCase], best: Sequence[RevenueCase]
) -> tuple[str, ...]:
    """Design flows that the curve does not reach, and optima that are not to be trusted."""
    if costs is None:
        return ()
    low, high = costs.design_flow_m3s[[0, -1]].tolist()
    found = list(costs.warnings)
    if any(case.present_cost is None for case in cases):
        found.append(
            Notice(
                "The cost curve runs from {low:g} to {high:g} m³/s. Design flows outside it get "
                "no net present value.",
                low=low,
                high=high,
            )
        )
    if any(case.design_flow_m3s in (low, high) for case in best):
        found.append(
            Notice("A best design flow is at an end of the cost curve. Extend the curve past it.")
        )
    if any((case.npv or 0) < 0 for case in best):
        found.append(
            Notice("Where the best net present value is negative, no design flow repays its cost.")
        )
    shares = [(case.present_cost or 0) / (case.reference_revenue or 1) for case in best]
    if min(shares) < 0.02 or min(shares) > 50:
        found.append(
            Notice(
                "The costs are {share:.2g} times the revenue. Check that they are whole amounts, "
                "not thousands or millions, and that --tariff is per MWh in the same currency.",
                share=min(shares),
            )
        )
    return tuple(found)


def _window_notes(years: int, windows: Windows) -> list[Notice]:
    if windows.count == 0:
        return [
            Notice(
                "The record has no unbroken run of {years} years, so that concession rests on "
                "synthetic years alone.",
                years=years,
            )
        ]
    found = []
    if windows.separate_count < windows.count:
        found.append(
            Notice(
                "The {count} windows of {years} years overlap and are not independent (at most "
                "{separate} can be kept apart), so they understate the risk. Rely on the "
                "synthetic concessions.",
                count=windows.count,
                years=years,
                separate=windows.separate_count,
            )
        )
    if windows.first_half is None:
        found.append(
            Notice(
                "A fit needs {least} windows, and fits to the halves twice as many; for {years} "
                "years the record gives {count}.",
                least=MIN_SAMPLE,
                years=years,
                count=windows.count,
            )
        )
    return found
