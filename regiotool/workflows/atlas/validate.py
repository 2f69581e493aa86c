"""The ``validate`` command: how far off an atlas is at gauges that it has not seen."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.choice import CHOSEN
from regiotool.atlas.fit.settings import Interpolation
from regiotool.atlas.fit.surface import Score
from regiotool.atlas.query.flow_models import Assumptions
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.atlas.validate.cross_validation import (
    ATLAS,
    LEAVE_ONE_OUT,
    SCHEMES,
    ChainScore,
    cross_validate,
    plan_folds,
    score,
)
from regiotool.atlas.validate.gauge_figures import FIRM, MEAN, Chain
from regiotool.atlas.variables import UNLISTED
from regiotool.base.estimate import estimate_columns
from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.errors import InputError, require_positive
from regiotool.formats.files.output import new_file
from regiotool.messages import Message

MOST_GAUGES_ONE_BY_ONE = 300
DEFAULT_FOLDS = 10


@dataclass(frozen=True, eq=False)
class Validation(Result):
    """The errors of an atlas. ``to_frame()`` gives ``table``.

    Attributes
    ----------
    model : str or None
        The model of daily flow behind the firm flows.
    methods : dict
        By variable, the score of each method and of the "chosen" one.
    scores : tuple
        The errors in percent of each figure, with everything fitted again in each fold.
    table : dict
        Columns, with a row a gauge: its leave-one-out figures beside the observed.
    warnings : tuple of str
        What limits the scores.
    atlas, period : str or None
        The name of the atlas, and the years that it stands for.
    """

    model: str | None
    methods: dict[str, dict[str, Score]]
    scores: tuple[ChainScore, ...]
    table: dict[str, list[Any]]
    warnings: tuple[str, ...]
    atlas: str | None = None
    period: str | None = None

    def _columns(self) -> dict[str, list[Any]]:
        return self.table


def validate_atlas(
    atlas: Atlas | Path | str | None = None,
    *,
    schemes: Sequence[str] = SCHEMES,
    model: str | None = None,
    min_years: float | None = None,
    max_area_km2: float | None = None,
    folds: int | None = None,
    progress: Progress = silent,
) -> Validation:
    """Predict each gauge from an atlas built without it, as ``regiotool validate`` does.

    Parameters
    ----------
    atlas : Atlas, path or str, optional
        "brazil", "bicca" or a folder. By default Bicca's.
    schemes : list of str
        The ways to leave gauges out. One by one is always among them.
    model : str, optional
        The model of daily flow. By default the atlas's own.
    min_years, max_area_km2 : float, optional
        Score only the gauges with so many years of record, and up to this area in km². All the
        others still help to predict.
    folds : int, optional
        Leave the gauges out in this many groups. By default one by one, or in 10 past 300 gauges.
    progress : callable
        Called with a step's name, the units done and their total.

    Returns
    -------
    Validation
        The scores, and each gauge's prediction beside what was observed.

    Raises
    ------
    InputError
        If an argument cannot be used, or no gauge can be scored.
    AtlasError
        If the atlas is missing or damaged.

    Examples
    --------
    >>> import regiotool as rt
    >>> atlas = rt.build_atlas(None, rt.AtlasSources(variables=["cv"]), rt.Interpolation("idw"))
    >>> rt.validate_atlas(atlas, schemes=[], folds=3).to_frame().columns[-4:].tolist()
    ['cv', 'cv_low', 'cv_high', 'cv_observed']
    """
    atlas = atlas if isinstance(atlas, Atlas) else open_atlas(atlas)
    count = len(atlas.gauges)
    if count < 2:
        raise InputError.of("validate.one_gauge")
    if unknown := [scheme for scheme in schemes if scheme not in SCHEMES]:
        raise InputError.of("validate.unknown_scheme", unknown=unknown[0], names=", ".join(SCHEMES))
    if folds is not None and folds < 2:
        raise InputError.of("validate.bad_folds", folds=folds)
    if folds is None and count > MOST_GAUGES_ONE_BY_ONE:
        folds = DEFAULT_FOLDS
    folds = folds if folds and folds < count else None
    if atlas.is_national and model is not None:
        raise InputError.of("brazil.mean_flow_alone")
    # The folds get a model without the fitted surfaces, which are large to send to a helper.
    whole, names = atlas, ("mlt",) if atlas.is_national else atlas.names
    atlas = replace(atlas, model=replace(atlas.model, names=names))
    chain = Chain(atlas, Assumptions(model and model.lower()))
    if model is not None and not chain.has_flows:
        raise InputError.of("validate.idle_model")
    rows = _scored_rows(atlas, chain, min_years, max_area_km2)
    methods = _side_by_side(whole, progress)
    plan = plan_folds(atlas, rows, dict.fromkeys((LEAVE_ONE_OUT, *schemes)), folds)
    predictions, failures = cross_validate(atlas, chain, plan, progress)
    if not (found := predictions.get((LEAVE_ONE_OUT, ATLAS), {})):
        raise InputError.of("validate.nothing_predicted", names=" ".join(failures[:1]))
    table: dict[str, list[Any]] = {
        "code": [atlas.gauges.codes[row] for row in rows],
        "name": [atlas.gauges.names[row] for row in rows],
        "area_km2": atlas.gauges.area_km2[rows].tolist(),
        "years": [chain.years(row) for row in rows],
    }
    predicted = (key for each in found.values() for key in each)
    for key in dict.fromkeys((*((MEAN, FIRM) if chain.has_flows else ()), *predicted)):
        table |= estimate_columns(key, [found.get(row, {}).get(key) for row in rows])
        table[f"{key}_observed"] = [chain.observed[row].get(key, math.nan) for row in rows]
    done = {scheme for served in plan.values() for scheme, _ in served}
    skipped = [] if tuple(schemes) == SCHEMES else [s for s in schemes if s not in done]
    warnings = (*atlas.warnings, *_caveats(atlas, chain, folds, skipped), *failures)
    scores, period = tuple(score(atlas, chain, predictions)), atlas.identity["period"]
    return Validation(chain.model, methods, scores, table, warnings, atlas.name, period)


def plot_paths(folder: Path) -> list[Path]:
    """The files that ``write_plots`` may write."""
    from regiotool.report.figures.validation import PLOT_FILES

    return [folder / name for name in PLOT_FILES]


def write_plots(folder: Path, atlas: Atlas, validation: Validation, overwrite: bool) -> None:
    """Draw observed against predicted, and the variograms."""
    from regiotool.report.figures.validation import validation_plots

    for name, picture in validation_plots(atlas, validation.table).items():
        with new_file(folder / name, overwrite) as scratch:
            scratch.write_bytes(picture)


def _scored_rows(
    atlas: Atlas, chain: Chain, min_years: float | None, max_area_km2: float | None
) -> list[int]:
    require_positive({"min_years": min_years, "max_area_km2": max_area_km2})
    inside = atlas.covers(atlas.gauges.lonlat)
    rows = [
        row
        for row, area_km2 in enumerate(atlas.gauges.area_km2)
        if (not atlas.is_national or inside[row])
        and (min_years is None or chain.years(row) >= min_years)
        and (max_area_km2 is None or area_km2 <= max_area_km2)
    ]
    if not rows:
        raise InputError.of("validate.nothing_scored")
    return rows


def _side_by_side(atlas: Atlas, progress: Progress) -> dict[str, dict[str, Score]]:
    """Every method's score, also where the atlas was built with one alone."""
    model = atlas.model
    rivals = model if model.options.method == "auto" or atlas.is_national else None
    rivals = rivals or model.refitted(Interpolation(log=model.options.log))
    names = [name for name in model.names if name not in UNLISTED] or list(model.names)
    methods = {}
    for done, name in enumerate(names, 1):
        own = model.surface(name, model.kinds[-1]).scores
        others = rivals.surface(name, model.kinds[-1]).scores
        methods[name] = {m: found for m, found in others.items() if m != CHOSEN} | own
        progress("Comparing methods", done, len(names))
    return methods


def _caveats(
    atlas: Atlas, chain: Chain, folds: int | None, skipped: Sequence[str]
) -> Iterator[Message]:
    if folds is not None:
        yield Message("validate.grouped", folds=folds, count=len(atlas.gauges))
    if atlas.is_national:
        yield Message("brazil.mean_flow_alone")
    if skipped:
        yield Message("validate.schemes_skipped", schemes=", ".join(skipped))
    network = atlas.network
    if not any(FIRM in observed for observed in chain.observed):
        return
    if network is None:
        yield Message("validate.no_records")
    elif network.options.system_energy is None:
        yield Message("validate.no_system_energy")
    if network is None and np.any(atlas.gauges.columns.get("filled_days", 0.0) > 0):
        yield Message("validate.filled_table")
