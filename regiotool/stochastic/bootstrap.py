"""Parameter uncertainty by resampling blocks of years (Darú et al. 1992, section 3)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from regiotool.base.arrays import Bools, Ints
from regiotool.errors import InputError
from regiotool.messages import Message

MIN_YEARS = 5
_MAX_REDRAWS = 100


@dataclass(frozen=True)
class Uncertainty:
    """How to make the pseudo-records, each of which gives one series its own parameters.

    Attributes
    ----------
    method : {"bootstrap", "stedinger"}
        ``bootstrap`` draws blocks of observed years. ``stedinger`` generates a record as long as
        the observed one from the fitted model (Stedinger 1980, without his correction).
    block_years : int
        The years in each of the bootstrap's blocks.
    """

    method: Literal["bootstrap", "stedinger"] = "bootstrap"
    block_years: int = 2

    def __post_init__(self) -> None:
        if self.method not in ("bootstrap", "stedinger"):
            raise InputError.of("scenarios.unknown_uncertainty", method=self.method)
        if self.block_years < 1:
            raise InputError.of("scenarios.bad_block", block_years=self.block_years)

    def review(self, years: int) -> tuple[str, ...]:
        """Refuse a record that cannot be resampled, and warn where the spread will be too small."""
        if years < MIN_YEARS:
            raise InputError.of("scenarios.short_for_uncertainty", min_years=MIN_YEARS, years=years)
        if self.method != "bootstrap":
            return ()
        if self.block_years > years:
            raise InputError.of(
                "scenarios.block_too_long", block_years=self.block_years, years=years
            )
        if self.block_years == 1:
            return (Message("scenarios.one_year_blocks"),)
        if self.block_years > max(2, years / 4):
            return (Message("scenarios.alike_blocks", block=self.block_years, years=years),)
        return ()


@dataclass(frozen=True, eq=False)
class YearSample:
    """Rows of a record: ``years`` for its moments, and the first year of each of its ``pairs``."""

    years: Ints
    pairs: Ints

    @classmethod
    def observed(cls, present: Bools) -> "YearSample":
        """The record itself. Two years are a pair only if one follows the other."""
        return cls(np.flatnonzero(present), np.flatnonzero(present[:-1] & present[1:]))


def draw_blocks(present: Bools, block_years: int, count: int, rng: np.random.Generator) -> Ints:
    """``count`` blocks as rows of year indices, with -1 for a year that the record lacks.

    Blocks may hang over either end of the record or over a gap (eq. 3.4), so that every year
    is in ``block_years`` of the possible blocks and all are equally likely.
    """
    margin = np.full(block_years - 1, -1)
    index = np.concatenate([margin, np.where(present, np.arange(len(present)), -1), margin])
    starts = rng.integers(len(index) - block_years + 1, size=count)
    return np.asarray(index[starts[:, None] + np.arange(block_years)])


def resample_years(
    present: Bools, block_years: int, rng: np.random.Generator, distinct_pairs: int = 0
) -> YearSample:
    """A pseudo-record with as many years and as many consecutive pairs as the record has.

    One with fewer than ``distinct_pairs`` different pairs is drawn again. Blocks of one year
    hold no pair, so their pairs are drawn apart from their years.
    """
    observed = YearSample.observed(present)
    for _ in range(_MAX_REDRAWS):
        sample = _draw_sample(present, observed, block_years, rng)
        if len(np.unique(sample.pairs)) >= distinct_pairs:
            return sample
    raise InputError.of(
        "scenarios.few_distinct_pairs", block_years=block_years, distinct_pairs=distinct_pairs
    )


def _draw_sample(
    present: Bools, observed: YearSample, block_years: int, rng: np.random.Generator
) -> YearSample:
    years = pairs = np.empty(0, dtype=np.intp)
    if block_years == 1:
        pairs = rng.choice(observed.pairs, len(observed.pairs))
    while len(years) < len(observed.years) or len(pairs) < len(observed.pairs):
        blocks = draw_blocks(present, block_years, len(present), rng)
        held = blocks >= 0
        years = np.append(years, blocks[held])
        pairs = np.append(pairs, blocks[:, :-1][held[:, :-1] & held[:, 1:]])
    return YearSample(years[: len(observed.years)], pairs[: len(observed.pairs)])
