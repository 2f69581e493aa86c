"""Print estimates as a table, the same way in every command."""

from collections.abc import Callable, Mapping

from regiotool.base.estimate import Estimate
from regiotool.cli.output import print_table
from regiotool.report.labels import label_and_unit


def print_estimates(
    title: str,
    estimates: Mapping[str, Estimate],
    naming: Callable[[str], tuple[str, str]] = label_and_unit,
) -> None:
    """Print a row an estimate: its label, value, 90% interval if any has one, and unit."""
    intervals = any(estimate.low is not None for estimate in estimates.values())
    rows = []
    for key, estimate in estimates.items():
        label, unit = naming(key)
        ends = (estimate.low, estimate.high) if intervals else ()
        rows.append((label, estimate.value, *ends, unit))
    print_table(title, ("", "Value", *(("90% from", "to") if intervals else ()), "Unit"), rows)
