"""Cross-validation of an atlas, from its gauges to firm flow."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.fit.settings import Drift, Interpolation
from regiotool.atlas.validate.folds import Folds
from regiotool.atlas.validate.gauge_figures import Chain
from regiotool.base.arrays import Floats
from regiotool.base.estimate import Estimate
from regiotool.base.processes import shared
from regiotool.base.progress import Progress
from regiotool.errors import InputError, listing
from regiotool.messages import Message
from regiotool.spatial.cross_validation import spatial_blocks

LEAVE_ONE_OUT, AREA_ONLY, NESTED, BLOCK = "leave-one-out", "area-only", "nested", "block"
SCHEMES = (LEAVE_ONE_OUT, AREA_ONLY, NESTED, BLOCK)
ATLAS, THIESSEN, NEAREST = "atlas", "thiessen", "nearest-gauge"

Predictions = dict[tuple[str, str], dict[int, dict[str, Estimate]]]
"""By scheme and predictor, then by the gauge's row, then by quantity."""


@dataclass(frozen=True)
class ChainScore:
    """One quantity's errors under one scheme. Percents leave out gauges observed at zero."""

    quantity: str
    scheme: str
    predictor: str
    gauges: int
    bias_percent: float
    mean_error_percent: float
    median_error_percent: float
    r2: float
    coverage_percent: float

    @classmethod
    def of(
        cls, key: tuple[str, str, str], found: Sequence[Estimate], observed: Floats, scale: Floats
    ) -> Self:
        """R² is taken after dividing by ``scale``, so that it is not that of the areas."""
        value, low, high = np.array([(e.value, e.low, e.high) for e in found], dtype=float).T
        percent = 100 * (value[observed > 0] / observed[observed > 0] - 1)
        percent = percent if len(percent) else np.array([math.nan])
        spread = float(np.var(observed / scale))
        r2 = 1 - float(np.mean(((value - observed) / scale) ** 2)) / spread if spread else math.nan
        held = ((low <= observed) & (observed <= high))[~np.isnan(low)]
        return cls(
            *key,
            len(value),
            float(percent.mean()),
            float(np.abs(percent).mean()),
            float(np.median(np.abs(percent))),
            r2,
            100 * float(held.mean()) if len(held) else math.nan,
        )


def plan_folds(
    atlas: Atlas, rows: Sequence[int], schemes: Collection[str], fold_count: int | None
) -> dict[tuple[int, ...], list[tuple[str, int]]]:
    """For each set of gauges to withhold, the schemes and the gauges that it serves."""
    count, nested = len(atlas.gauges), atlas.gauges.nested()
    blocks = {row: block for block in spatial_blocks(atlas.model.layout.xy) for row in block}
    plan = defaultdict(list)
    for row in rows:
        own = {row} if fold_count is None else set(range(row % fold_count, count, fold_count))
        withheld = {LEAVE_ONE_OUT: own, BLOCK: set(blocks[row].tolist())}
        if atlas.gauges.catchments:
            withheld[AREA_ONLY] = own
        if nested is not None and fold_count is None:
            withheld[NESTED] = own | set(np.flatnonzero(nested[row]).tolist())
        for scheme in (s for s in schemes if s in withheld and len(withheld[s]) < count):
            plan[tuple(sorted(withheld[scheme]))].append((scheme, row))
    return dict(plan)


def cross_validate(
    atlas: Atlas,
    chain: Chain,
    plan: Mapping[tuple[int, ...], Sequence[tuple[str, int]]],
    progress: Progress,
) -> tuple[Predictions, list[Message]]:
    """Fit a model for each fold, and predict its gauges by the atlas and by the baselines."""
    failures = defaultdict(list)
    predictions: Predictions = defaultdict(dict)
    work = partial(_predict_fold, Folds(atlas, chain.names), chain)
    for done, outcomes in enumerate(shared(work, list(plan.items())), 1):
        for (scheme, row), found in outcomes.items():
            if isinstance(found, str):
                failures[scheme, found].append(atlas.gauges.codes[row])
                continue
            for predictor, estimates in found.items():
                predictions[scheme, predictor][row] = estimates
        progress("Validating", done, len(plan))
    warnings = [
        Message("validate.not_scored", scheme=scheme, gauges=listing(codes, most=12), reason=reason)
        for (scheme, reason), codes in failures.items()
    ]
    return dict(predictions), warnings


def _predict_fold(
    folds: Folds, chain: Chain, fold: tuple[Sequence[int], Sequence[tuple[str, int]]]
) -> dict[tuple[str, int], dict[str, dict[str, Estimate]] | str]:
    """By scheme and gauge: each predictor's estimates, or the reason that there are none."""
    (withheld, served), models = fold, None
    outcomes: dict[tuple[str, int], dict[str, dict[str, Estimate]] | str] = {}
    for scheme, row in served:
        try:
            models = models or _with_thiessen(folds.without(withheld))
            found = {ATLAS: chain.predict(models[0], row, scheme != AREA_ONLY)}
            if scheme != AREA_ONLY:
                found[THIESSEN] = chain.predict(models[1], row)
                found[NEAREST] = chain.from_nearest(models[0], row)
            outcomes[scheme, row] = found
        except InputError as error:
            outcomes[scheme, row] = error.message
    return outcomes


def _with_thiessen(model: RegionalModel) -> tuple[RegionalModel, RegionalModel]:
    return model, replace(model.refitted(Interpolation("thiessen")), drift=Drift())


def score(atlas: Atlas, chain: Chain, predictions: Predictions) -> Iterator[ChainScore]:
    """A score for each quantity, scheme and predictor that has both figures at some gauge."""
    scale = atlas.gauges.area_km2 if chain.has_flows else np.ones(len(atlas.gauges))
    for quantity in dict.fromkeys(key for observed in chain.observed for key in observed):
        observed = np.array([each.get(quantity, math.nan) for each in chain.observed])
        for key in ((s, p) for s in SCHEMES for p in (ATLAS, THIESSEN, NEAREST)):
            by_row = predictions.get(key, {})
            found = {row: by_row[row][quantity] for row in by_row if quantity in by_row[row]}
            if rows := [row for row in found if np.isfinite(observed[row] + found[row].value)]:
                estimates = [found[row] for row in rows]
                yield ChainScore.of((quantity, *key), estimates, observed[rows], scale[rows])
