"""A revenue study as tables on the terminal."""

from collections.abc import Callable, Sequence

from regiotool.cli.output import cell_text, print_lines, print_table
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.energy.revenue.case import RevenueCase
from regiotool.energy.revenue.distributions import LAWS, Levels
from regiotool.workflows.risk.revenue_study import RevenueStudy

_LEVELS = ("P50", "P90", "P99")
_PARTS = {"whole": "All", "first_half": "First half", "second_half": "Second half"}
_LAW_NAMES = ("Normal", "Lognormal", "Pearson III")
_MAX_FITS_SHOWN = 4


def print_study(study: RevenueStudy) -> None:
    """Print the tables that the study's inputs allow."""
    _print_heading(study)
    _print_ratios(study.cases)
    if len(study.cases) <= _MAX_FITS_SHOWN:
        for case in study.cases:
            _print_fits(case)
    if study.tariff_per_mwh is not None:
        money = ("Mean MW", "R*", *_LEVELS)
        _print_cases(
            "Discounted revenue in millions, synthetic concessions", money, study.cases, _revenue
        )
    if study.best:
        header = ("Cost", "Mean year", *_LEVELS, "Loss, %")
        _print_cases(
            "Net present value in millions, synthetic concessions", header, study.cases, _npv
        )
        _print_cases("The same at the best design flow of the cost curve", header, study.best, _npv)
    print(study.exceedance_note)


def _print_heading(study: RevenueStudy) -> None:
    record, span = study.record, ""
    if record is not None:
        span = f" of {record.complete_years} years, {record.first_year}-{record.last_year}"
    print_lines(f"Flows: {study.source}{span}; mean {cell_text(study.mean_flow_m3s)} m³/s")
    print_atlas_used(study.atlas, study.period, study.notes)
    count = study.cases[0].synthetic.count
    print(f"{count} independent synthetic concessions include: {', '.join(study.risks)}\n")


def _print_cases(
    title: str,
    header: Sequence[str],
    cases: Sequence[RevenueCase],
    cells: Callable[[RevenueCase], Sequence[object]],
) -> None:
    rows = ((c.years, 100 * c.rate, c.design_flow_m3s, c.design_ratio, *cells(c)) for c in cases)
    print_table(title, ("Years", "Rate, %", "Design m³/s", "/ mean", *header), rows)


def _print_ratios(cases: Sequence[RevenueCase]) -> None:
    title, header = "R/R*: synthetic concessions", list(_LEVELS)
    if cases[0].windows is not None:
        title += ", then the record's overlapping windows (Pearson III)"
        header += ["Windows", *_LEVELS, "Worst"]
    _print_cases(title, header, cases, _ratios)


def _ratios(case: RevenueCase) -> Sequence[object]:
    cells, windows = _cells(case.synthetic.ratio), case.windows
    if windows is None:
        return cells
    fitted = _cells(windows.whole.pearson3 if windows.whole else None)
    return [*cells, windows.count, *fitted, min(windows.ratios.tolist(), default=None)]


def _revenue(case: RevenueCase) -> list[object]:
    return [
        case.mean_energy_mw,
        *_millions(case.reference_revenue, *_cells(case.synthetic.revenue)),
    ]


def _npv(case: RevenueCase) -> list[object]:
    loss = case.synthetic.loss_probability
    money = _millions(case.present_cost, case.npv, *_cells(case.synthetic.npv))
    return [*money, loss and 100 * loss]


def _millions(*amounts: float | None) -> list[float | None]:
    return [amount and amount / 1e6 for amount in amounts]


def _print_fits(case: RevenueCase) -> None:
    fits = {name: getattr(case.windows, part, None) for part, name in _PARTS.items()}
    rows = [
        (name, law_name, fit.count, fit.mean, fit.sd, fit.skewness, *_cells(getattr(fit, law)))
        for name, fit in fits.items()
        if fit is not None
        for law, law_name in zip(LAWS, _LAW_NAMES, strict=True)
    ]
    if rows:
        flow = cell_text(case.design_flow_m3s)
        title = (
            f"Laws of R/R* in the windows: {case.years} years at {100 * case.rate:g}%, {flow} m³/s"
        )
        print_table(title, ("Windows", "Law", "Count", "Mean", "S.d.", "Skewness", *_LEVELS), rows)


def _cells(levels: Levels | None) -> list[float | None]:
    return [levels[name.lower()] if levels else None for name in _LEVELS]
