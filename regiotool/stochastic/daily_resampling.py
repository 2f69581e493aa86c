"""Parameter uncertainty for a model of daily flows: refit it to pseudo-records."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress, silent
from regiotool.flows.aggregate import DAYS_A_YEAR, span, year_edges
from regiotool.flows.record import TimeSeries
from regiotool.stochastic.bootstrap import Uncertainty, draw_blocks

Model = TypeVar("Model")


def resample_record(
    record: TimeSeries, block_years: int, rng: np.random.Generator, start_month: int = 1
) -> TimeSeries:
    """A pseudo-record of as many years as the record, drawn in blocks of whole years.

    An empty year follows each block, so that no statistic pairs days that were not neighbours.
    A year moved into or out of a leap year repeats or loses its last day.
    """
    period = span(record, start_month)
    days = record.within(period).values
    years = [days[first:end] for first, end in pairwise(year_edges(period))]
    present = np.array([np.isfinite(year).any() for year in years])
    order = np.empty(0, dtype=np.intp)
    while (order >= 0).sum() < present.sum():
        block = draw_blocks(present, block_years, 1, rng)[0]
        if (block >= 0).any():
            order = np.concatenate([order, np.trim_zeros(block + 1) - 1, [-1]])
    order = order[: np.flatnonzero(order >= 0)[present.sum() - 1] + 1]

    slots = replace(period, last_year=period.first_year + len(order) - 1)
    pieces = [
        np.append(years[year], years[year][-1])[:length] if year >= 0 else np.full(length, np.nan)
        for year, length in zip(order, np.diff(year_edges(slots)), strict=True)
    ]
    return replace(record, start=slots.year_starts[0], values=np.concatenate(pieces))


def refit_daily(
    record: TimeSeries,
    fit: Callable[[TimeSeries], Model],
    simulate: Callable[[Model, int, np.random.Generator], Floats],
    uncertainty: Uncertainty,
    count: int,
    seed: int,
    start_month: int = 1,
    progress: Progress = silent,
) -> tuple[list[Model], tuple[str, ...]]:
    """``count`` equally likely models of the record, one for each series, and warnings.

    ``simulate(model, days, rng)`` serves Stedinger's method, whose pseudo-records keep the gaps.
    """
    known = np.isfinite(record.values)
    warnings = uncertainty.review(round(known.sum() / DAYS_A_YEAR))
    fitted = fit(record) if uncertainty.method == "stedinger" else None
    models = []
    for rng in np.random.default_rng([seed, 1]).spawn(count):
        if fitted is None:
            pseudo = resample_record(record, uncertainty.block_years, rng, start_month)
        else:
            flows = simulate(fitted, len(known), rng)
            pseudo = replace(record, values=np.where(known, flows, np.nan))
        models.append(fit(pseudo))
        progress("Refitting to pseudo-records", len(models), count)
    return models, warnings
