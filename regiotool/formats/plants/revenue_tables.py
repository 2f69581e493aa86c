"""The tables of a revenue study: a row a case, and a row a window."""

from collections.abc import Sequence
from typing import Any

from regiotool.energy.revenue.case import RevenueCase
from regiotool.energy.revenue.distributions import LAWS, Levels

_CASE = ("design_flow_m3s", "design_ratio", "years", "rate")
_FIGURES = ("installed_power_mw", "mean_energy_mw", "reference_revenue", "present_cost", "npv")
_WINDOW = (*_CASE, "first_year", "last_year", "ratio", "revenue")


def case_columns(cases: Sequence[RevenueCase], best: Sequence[RevenueCase]) -> dict[str, list[Any]]:
    """Each case, then any best case that is not among them. Unknown figures are None."""
    listed = [*cases, *(case for case in best if case not in cases)]
    rows = [_case_row(case, case in best if best else None) for case in listed]
    return {name: [row[name] for row in rows] for name in rows[0]}


def window_columns(cases: Sequence[RevenueCase]) -> dict[str, list[Any]]:
    """R/R*, and R if there is a tariff, for every window of every case."""
    rows = [row for case in cases for row in _window_rows(case)]
    return {name: [row[i] for row in rows] for i, name in enumerate(_WINDOW)}


def _case_row(case: RevenueCase, is_best: bool | None) -> dict[str, Any]:
    row = {name: getattr(case, name) for name in (*_CASE, *_FIGURES)}
    row |= {"best": is_best, "loss_probability": case.synthetic.loss_probability}
    for name in ("ratio", "revenue", "npv"):
        row |= _level_cells(f"synthetic_{name}", getattr(case.synthetic, name))
    if case.windows is None:
        return row
    row |= {"windows": case.windows.count, "separate_windows": case.windows.separate_count}
    row |= _level_cells("windows_revenue", case.windows.revenue)
    for part in ("whole", "first_half", "second_half"):
        fit = getattr(case.windows, part)
        row |= {f"{part}_{name}": fit and getattr(fit, name) for name in ("mean", "sd", "skewness")}
        for law in LAWS:
            row |= _level_cells(f"{part}_{law}", fit and getattr(fit, law))
    return row


def _level_cells(prefix: str, levels: Levels | None) -> dict[str, float | None]:
    return {f"{prefix}_{p}": levels[p] if levels else None for p in ("p50", "p90", "p99")}


def _window_rows(case: RevenueCase) -> list[tuple[Any, ...]]:
    if case.windows is None:
        return []
    names, reference = [getattr(case, name) for name in _CASE], case.reference_revenue
    runs = zip(case.windows.first_years.tolist(), case.windows.ratios.tolist(), strict=True)
    return [
        (*names, first, first + case.years - 1, ratio, reference and reference * ratio)
        for first, ratio in runs
    ]
