"""A gauge's monthly flows, from a monthly table, a NEWAVE deck or a daily record."""

from dataclasses import replace

import numpy as np

from regiotool.errors import InputError
from regiotool.flows.aggregate import MOST_MISSING_DAYS_A_MONTH, aggregate
from regiotool.formats.records.daily import Inputs, gather
from regiotool.formats.records.merging import merge
from regiotool.formats.records.readings import OneRecord, Request
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message


def read_monthly(
    path: Inputs,
    code: str | None = None,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
) -> OneRecord:
    """Read the only gauge of a daily or monthly file, or the gauge or station ``code`` names."""
    gathered = gather(path, Request("flow", options, code))
    parts = gathered.one(code)
    code, kinds = parts[0].station.code, {part.monthly: part.source for part in parts}
    if len(kinds) > 1:
        raise InputError.of(
            "records.monthly_and_daily", code=code, monthly=kinds[True], daily=kinds[False]
        )
    found = merge(parts, "flow", area_km2, gathered.warnings)
    return found if parts[0].monthly else _from_days(found)


def _from_days(found: OneRecord) -> OneRecord:
    """The monthly means, with a word on the months that lack a few days or too many."""
    days, code = found.record, found.record.code
    months = aggregate(days, "monthly", "skip")
    begun = np.isfinite(aggregate(days, "monthly", "month_mean").values).sum().item()
    kept = np.isfinite(months.values).sum().item()
    whole = np.isfinite(aggregate(days, "monthly", "none").values).sum().item()
    most = MOST_MISSING_DAYS_A_MONTH
    dropped = Message("records.months_missing", code=code, count=begun - kept, days=most)
    short = Message("records.months_partial", code=code, count=kept - whole)
    remarks = [notice for notice in (dropped, short) if notice.values["count"]]
    return replace(found, record=months, warnings=(*found.warnings, *remarks))
