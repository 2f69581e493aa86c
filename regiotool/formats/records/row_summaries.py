"""Check the values of each row against the mean, total or maximum that the row itself states."""

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.flows.plausibility import ROW_TOLERANCE, excess_over_summary
from regiotool.formats.tables.cells import parse_numbers
from regiotool.formats.tables.dates import Days
from regiotool.formats.tables.table import Table
from regiotool.messages import Message

_MEAN = ("media", "mean", "med", "average", "monthly_mean", "jan-dez")
_MAXIMUM = ("maxima", "maximo", "max", "maximum")
_LOST_MARK_RATIO = 50  # one day in thirty that is a thousand times too great
_MIN_SPOILT_ROWS, _MIN_SPOILT_SHARE = 3, 0.1


def contradictions(table: Table, values: Floats, dates: Days) -> tuple[Message, ...]:
    """Warn of rows whose values far exceed what they state. Refuse a file spoilt throughout."""
    rows = values.reshape(len(table), -1)
    exists = ~np.isnat(dates).reshape(rows.shape)
    rows = np.where(exists, rows, np.nan)
    means = np.fmin(_stated(table, _MEAN), _stated(table, ("total",)) / exists.sum(axis=1).clip(1))
    whole = ((rows >= 0) == exists).all(axis=1)
    excess = excess_over_summary(rows, np.where(whole, means, np.nan), _stated(table, _MAXIMUM))
    wrong = np.flatnonzero(excess > ROW_TOLERANCE)
    if not len(wrong):
        return ()
    where, spoilt = table.where(int(excess.argmax())), int((excess > _LOST_MARK_RATIO).sum())
    if spoilt >= max(_MIN_SPOILT_ROWS, _MIN_SPOILT_SHARE * len(table)):
        raise InputError.of("records.lost_marks", where=where, count=spoilt)
    ratio = float(excess.max())
    return (Message("records.above_own_summary", where=where, count=len(wrong), ratio=ratio),)


def _stated(table: Table, aliases: tuple[str, ...]) -> Floats:
    """A summary's column. Its 1.234 is taken as a thousand if any value of the table's is."""
    column = next((name for name in map(table.find_once, aliases) if name), None)
    if column is None:
        return np.full(len(table), np.nan)
    return parse_numbers(table.cells(column), lambda _, mark, __: table.may_be_decimal(mark))[0]
