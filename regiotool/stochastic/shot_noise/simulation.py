"""Daily flows from a shot-noise model: exact means over each day, stationary from the first."""

from collections.abc import Iterator, Sequence

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.stochastic.shot_noise.model import ShotNoise

_WARM_UP_DECAY_TIMES = 25.0  # in decay times: an event older than this adds 1e-11 of its jump
_BLOCK = 32
_LAGS = np.subtract.outer(np.arange(_BLOCK), np.arange(_BLOCK)).T


def generate(
    models: ShotNoise | Sequence[ShotNoise],
    days: int,
    series: int = 1,
    seed: int | np.random.Generator = 0,
) -> Floats:
    """Flows of shape (series, days). A sequence of models gives one series for each.

    Each series has a random stream of its own, so asking for more leaves the first unchanged.

    >>> generate(ShotNoise(0.31, 0.021, 93.86, 8.40, 0.05), days=365, series=3).shape
    (3, 365)
    """
    if isinstance(models, ShotNoise):
        models = [models] * series
    elif series not in (1, len(models)):
        raise InputError.of("shot_noise.series_count", count=len(models), series=series)
    if days < 1 or not models:
        raise InputError.of("shot_noise.empty_series")
    flows = np.empty((len(models), days))
    for row, one in enumerate(each_series(models, days, seed)):
        flows[row] = one
    return flows


def each_series(
    models: Sequence[ShotNoise], days: int, seed: int | np.random.Generator = 0
) -> Iterator[Floats]:
    """The rows of ``generate``, one at a time."""
    parent = seed if isinstance(seed, np.random.Generator) else np.random.default_rng([seed, 0])
    for model, rng in zip(models, parent.spawn(len(models)), strict=True):
        yield simulate(model, days, rng)


def simulate(model: ShotNoise, days: int, rng: np.random.Generator) -> Floats:
    """One series. Events are drawn from long before its first day, so it needs no warm-up."""
    fast_rate, slow_rate, _ = model.rates
    first = -_WARM_UP_DECAY_TIMES / model.b2
    fast = slow = _events(fast_rate, first, days, rng)
    if model.variant == "independent":
        slow = _events(slow_rate, first, days, rng)
    elif model.variant == "subset":
        kept = rng.random(len(fast[0])) < slow_rate / fast_rate
        slow = fast[0][kept], fast[1][kept]
    fast_flow = model.theta1 * daily_means(*fast, model.b1, days)
    return fast_flow + model.theta2 * daily_means(*slow, model.b2, days)


def daily_means(times: Floats, jumps: Floats, decay: float, days: int) -> Floats:
    """Each day's mean of the sum of jump * exp(-decay * (t - time)) over the events before t.

    Times are in days from the start of the first. Those under zero set the opening flow.
    """
    slot = np.maximum(np.floor(times) + 1, 0).astype(np.intp)  # the midnight after the event
    fading = -decay * (slot - times)
    left = np.bincount(slot, jumps * np.exp(fading), days + 1)
    at_midnight = _decayed_sums(np.asarray(left, dtype=np.float64), decay)
    on_the_day = np.bincount(slot, -jumps * np.expm1(fading), days + 1)
    return np.asarray((on_the_day[1:] - np.expm1(-decay) * at_midnight[:-1]) / decay)


def _events(rate: float, first: float, end: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    count = rng.poisson(rate * (end - first))
    times = np.minimum(rng.uniform(first, end, count), np.nextafter(end, 0))
    return times, rng.standard_exponential(count)


def _decayed_sums(inputs: Floats, decay: float) -> Floats:
    """y[t] = inputs[t] + exp(-decay) y[t - 1]: a matrix product in blocks, then between them."""
    powers = np.exp(-decay * np.arange(_BLOCK + 1))
    blocks = np.zeros((-(-len(inputs) // _BLOCK), _BLOCK))
    blocks.ravel()[: len(inputs)] = inputs
    sums = blocks @ np.where(_LAGS < 0, 0.0, powers[_LAGS])
    if len(sums) > 1:
        sums[1:] += np.outer(_decayed_sums(sums[:-1, -1], decay * _BLOCK), powers[1:])
    return np.asarray(sums.ravel()[: len(inputs)])
