"""A short record's figures, carried to the long term by a series that covers both.

A figure is the long series' own, times the ratio of the measured one to the series' on the same
days. So a wet year's measurements do not make a wet river.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from regiotool.base.arrays import Bools, Floats
from regiotool.flows.aggregate import DAYS_A_YEAR

FLOOR = 0.02
"""The share of the mean flow that is added before logs are taken, for rivers that run dry."""

_WINDOWS = 15
_LEAST_COVERAGE = 0.8


def log_figures(flows: Floats, exceedances: Sequence[float]) -> Floats:
    """The logarithm of the mean, and then of the flow at each exceedance plus the floor."""
    mean = max(float(flows.mean()), 1e-12)
    quantiles = np.quantile(flows, 1 - np.array(exceedances, dtype=float))
    return np.log([mean, *(quantiles + FLOOR * mean)])


def log_ratios(observed: Floats, estimated: Floats, exceedances: Sequence[float]) -> Floats:
    """How far each figure of ``observed`` lies above that of ``estimated``, on their common steps.

    >>> observed, estimated = np.array([2.0, 6.0, np.nan]), np.array([1.0, 3.0, 50.0])
    >>> np.exp(log_ratios(observed, estimated, [0.5])).round(6)
    array([2., 2.])
    """
    common = np.isfinite(observed + estimated)
    return log_figures(observed[common], exceedances) - log_figures(estimated[common], exceedances)


def windows(pattern: Bools, known: Bools, steps_a_year: float = DAYS_A_YEAR) -> Iterator[Bools]:
    """The steps of ``pattern``, moved by whole years to where a long record is ``known``.

    The pattern keeps its seasons, and wraps round the record's end.
    """
    years = round(len(known) / steps_a_year)
    places = np.flatnonzero(pattern)
    for year in np.unique(np.linspace(0, years, _WINDOWS, endpoint=False).astype(int)).tolist():
        window = np.zeros(len(known), dtype=bool)
        window[(places + round(year * steps_a_year)) % len(known)] = True
        if (window & known).sum() >= _LEAST_COVERAGE * window.sum():
            yield window & known
