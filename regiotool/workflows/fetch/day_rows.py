"""A fetched record as the rows of a table, which read back as ANA's reply does."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regiotool.flows.record import Period, Quantity
from regiotool.formats.records.merging import unit_size
from regiotool.formats.records.quality import ANA_ACCUMULATED, ANA_DOUBTFUL
from regiotool.formats.records.readings import RAW, UNRATED, Readings

VALUE_COLUMNS = {"flow": "flow_m3s", "rain": "rain_mm"}

_BLANK_RANK = -1  # any value beats a blank


def day_rows(
    parts: Sequence[Readings], quantity: Quantity, period: Period | None
) -> dict[str, NDArray[Any]]:
    """Each day's best value, with ANA's level (1 raw, 2 checked) and its status.

    A blank day has a row only if its rain is part of a later day's total.
    """
    pieces = [piece for part in parts for piece in _pieces(part)]
    dates, values, ranks, flags = map(np.concatenate, zip(*pieces, strict=True))
    order = np.lexsort((ranks, dates))
    best = order[np.append(np.diff(dates[order]).astype(int) > 0, True)]
    if period is not None:
        starts = period.year_starts
        best = best[(dates[best] >= starts[0]) & (dates[best] < starts[-1])]
    return {
        "date": dates[best],
        VALUE_COLUMNS[quantity]: values[best],
        "consistency": np.select([ranks[best] > RAW, ranks[best] > UNRATED], ["2", "1"], ""),
        "qual_flag": flags[best],
    }


def _pieces(part: Readings) -> list[tuple[NDArray[Any], ...]]:
    """Dates, values, ranks and statuses: of the values, and of the marked blanks."""
    values, flags = part.values * unit_size(part, None), np.where(part.doubtful, ANA_DOUBTFUL, "")
    if part.accumulated is None:
        return [(part.dates, values, part.ranks, flags)]
    flags[part.accumulated.values] = ANA_ACCUMULATED
    blanks = part.accumulated.blank_days
    fillings = (np.full(len(blanks), each) for each in (np.nan, _BLANK_RANK, ANA_ACCUMULATED))
    return [(part.dates, values, part.ranks, flags), (blanks, *fillings)]
