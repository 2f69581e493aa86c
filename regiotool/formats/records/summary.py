"""What each gauge of a file of records is taken to be, for the user to check."""

from dataclasses import dataclass, replace

import numpy as np

from regiotool.errors import InputError
from regiotool.flows.aggregate import DAYS_A_YEAR
from regiotool.flows.record import Quantity
from regiotool.formats.records.daily import GaugeReadings, gather, left_out
from regiotool.formats.records.merging import merge
from regiotool.formats.records.readings import Readings, Request
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import ReadOptions
from regiotool.formats.tables.text import OtherKindError
from regiotool.formats.tables.units import PER_AREA
from regiotool.messages import Message


@dataclass(frozen=True, kw_only=True)
class RecordSummary:
    """One gauge's record of one quantity. The counts are of days, or of months if it is monthly.

    ``unit`` is the file's, and is m³/s or mm if it states none. ``dropped`` values were codes for
    a missing one, were rejected, or lay on a day that does not exist or has too few readings.
    ``missing`` steps lie between the first and the last.
    """

    code: str
    name: str = ""
    layout: str
    quantity: str = ""
    step: str
    unit: str = ""
    unit_stated: bool = False
    first: str
    last: str
    read: int
    dropped: int = 0
    missing: int
    checked: int = 0
    doubtful: int = 0
    mean: float
    mean_unit: str = ""


def summarise_records(
    path: Input, options: ReadOptions, area_km2: float | None
) -> tuple[list[RecordSummary], list[Message]]:
    """The gauges of flow and then of rain, and the warnings. OtherKindError if there is neither."""
    found: dict[Quantity, GaugeReadings] = {}
    errors = []
    quantities: tuple[Quantity, ...] = ("flow", "rain")
    for quantity in quantities:
        if found and options.value_column:
            break  # the column named cannot be both
        try:
            found[quantity] = gather(path, Request(quantity, options))
        except InputError as error:
            errors.append(error)
    faults = [error for error in errors if not _holds_none(error)]
    if not found:
        raise faults[0] if faults else OtherKindError(errors[0].message)
    summaries = []
    warnings = [error.message for error in faults if isinstance(error.message, Message)]
    flows = found["flow"].gauges if "flow" in found else {}
    for quantity, gathered in found.items():
        for gauge, parts in gathered.gauges.items():
            if quantity == "rain" and gauge in flows and not any(p.unit_stated for p in parts):
                continue  # values of no stated quantity, which have passed as flows
            for monthly in sorted({part.monthly for part in parts}):
                same = [part for part in parts if part.monthly == monthly]
                summary, remarks = _summary(same, quantity, area_km2)
                summaries.append(summary)
                warnings += remarks
        warnings += (w for w in gathered.warnings if w.code != "records.other_files")
    skipped = set.intersection(*(set(gathered.skipped) for gathered in found.values()))
    if len({summary.quantity for summary in summaries}) > 1:
        warnings = [warning for warning in warnings if warning.code != "records.other_quantity"]
    return summaries, list(dict.fromkeys([*warnings, *left_out(sorted(skipped), [])]))


def _holds_none(error: InputError) -> bool:
    code = getattr(error.message, "code", "")
    return isinstance(error, OtherKindError) or code == "records.no_values"


def _summary(
    parts: list[Readings], quantity: Quantity, area_km2: float | None
) -> tuple[RecordSummary, tuple[Message, ...]]:
    units, mean_unit = sorted({part.unit for part in parts}), "m3/s"
    if len(units) == 1 and units[0] in PER_AREA and not (area_km2 or parts[0].station.area_km2):
        parts, mean_unit = [replace(part, unit="m3/s") for part in parts], units[0]
    one = merge(parts, quantity, area_km2)
    record, counts = one.record, one.counts
    mean, read = float(np.nanmean(record.values)), int(np.isfinite(record.values).sum())
    if quantity == "rain":
        mean *= DAYS_A_YEAR if record.step == "daily" else 12
        units, mean_unit = ["mm"], "mm/year"
    summary = RecordSummary(
        code=record.code,
        name=record.name,
        layout=", ".join(sorted({part.layout for part in parts})),
        quantity=quantity,
        step=record.step,
        unit=", ".join(units),
        unit_stated=all(part.unit_stated for part in parts),
        first=str(record.dates[0]),
        last=str(record.dates[-1]),
        read=read,
        dropped=counts.missing_codes + counts.discarded,
        missing=len(record.values) - read,
        checked=counts.checked,
        doubtful=counts.doubtful,
        mean=mean,
        mean_unit=mean_unit,
    )
    return summary, one.warnings
