"""What a reader of a revenue study must know of its windows and its costs."""

from collections.abc import Sequence

from regiotool.energy.revenue.case import RevenueCase, Windows
from regiotool.energy.revenue.discounting import CostCurve
from regiotool.energy.revenue.distributions import MIN_SAMPLE
from regiotool.messages import Message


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
        found.append(Message("revenue.outside_cost_curve", low=low, high=high))
    if any(case.design_flow_m3s in (low, high) for case in best):
        found.append(Message("revenue.best_at_end"))
    if any((case.npv or 0) < 0 for case in best):
        found.append(Message("revenue.negative_npv"))
    shares = [(case.present_cost or 0) / (case.reference_revenue or 1) for case in best]
    if min(shares) < 0.02 or min(shares) > 50:
        found.append(Message("revenue.odd_costs", share=min(shares)))
    return tuple(found)


def _window_notes(years: int, windows: Windows) -> list[Message]:
    if windows.count == 0:
        return [Message("revenue.no_unbroken_run", years=years)]
    found = []
    if windows.separate_count < windows.count:
        found.append(
            Message(
                "revenue.overlapping_windows",
                count=windows.count,
                years=years,
                separate=windows.separate_count,
            )
        )
    if windows.first_half is None:
        found.append(
            Message("revenue.few_windows", least=MIN_SAMPLE, years=years, count=windows.count)
        )
    return found
