"""Where a shot-noise model comes from: a record, or a site on an atlas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress
from regiotool.errors import InputError
from regiotool.flows.record import TimeSeries
from regiotool.messages import Message
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.daily_resampling import refit_daily
from regiotool.stochastic.seasons import MARKED_RATIO, NO_SEASONS, Seasons, squared_cvs
from regiotool.stochastic.shot_noise.fit import DEFAULT_FIT, ShotNoiseFit
from regiotool.stochastic.shot_noise.kern_equations import KernBasin
from regiotool.stochastic.shot_noise.model import PARAMETERS, ShotNoise
from regiotool.stochastic.shot_noise.record_fit import fit_record
from regiotool.stochastic.shot_noise.simulation import simulate

if TYPE_CHECKING:
    from regiotool.atlas.atlas import Atlas
    from regiotool.atlas.query.site import Site
    from regiotool.atlas.query.site_parameters import LocalParameters

_MILD_RATIO = 2.0
_WITHOUT_MARKED_SEASONS = "bicca"  # it has no months, and in Paraná and Santa Catarina needs none

Draw = Callable[[int, int, Progress], tuple[Sequence[ShotNoise], Sequence[str]]]
"""Given a count, a seed and a ``Progress``: that many equally likely models, and warnings."""


@dataclass(frozen=True)
class ShotNoiseSource:
    """A model in m³/s. With ``draw``, each series gets parameters of its own.

    With ``seasons``, the model is of the flow over its seasonal factor.
    """

    name: str
    model: ShotNoise
    warnings: tuple[str, ...] = ()
    fit: ShotNoiseFit | None = None
    draw: Draw | None = None
    seasons: Seasons | None = None
    identity: dict[str, Any] = field(default_factory=dict)  # of the atlas, if one gave it

    def seasonal(self, flows: Floats, start: np.datetime64) -> Floats:
        """Days that the model generated from ``start`` on, with the river's seasons."""
        if self.seasons is not None:
            flows *= self.seasons.on(start + np.arange(flows.shape[-1]))
        return flows


def fitted_to_record(
    record: TimeSeries, method: str = DEFAULT_FIT, uncertainty: Uncertainty | None = None
) -> ShotNoiseSource:
    """The model fitted to a record; with ``uncertainty``, refitted to resamples of it."""
    seasons, notes = _kept(Seasons.of_record(record))
    record = record if seasons is None else seasons.removed_from(record)
    fit = fit_record(record, method)

    def refit(resampled: TimeSeries) -> ShotNoise:
        return fit_record(resampled, method, least_years=1).model

    def draw(count: int, seed: int, progress: Progress) -> tuple[list[ShotNoise], Sequence[str]]:
        how = uncertainty or Uncertainty()
        return refit_daily(record, refit, simulate, how, count, seed, progress=progress)

    warnings, drawn = (*fit.warnings, *notes), draw if uncertainty else None
    return ShotNoiseSource("record", fit.model, warnings, fit, drawn, seasons)


def mapped_at_site(
    site: "Site", atlas: "Atlas | Path | str | None", uncertain: bool
) -> ShotNoiseSource:
    """The atlas's model at a site; if ``uncertain``, with draws from the atlas's error."""
    from regiotool.atlas.store.default_atlas import atlas_for

    atlas = atlas_for(atlas, [site.lon, site.lat])
    known = {*atlas.names, *site.parameters}
    if lacking := tuple(name for name in ("mlt", *PARAMETERS) if name not in known):
        raise InputError.of(
            "shot_noise.not_mapped", atlas=atlas.folder or atlas.name, names=lacking
        )
    local = atlas.at(site)
    seasons, notes = _seasons_at(atlas, site, local)

    gains = _gains_to_maps(local) if atlas.is_national else None

    def own(model: ShotNoise) -> ShotNoise:
        if gains is not None:
            return (seasons or NO_SEASONS).removed_from_model(model, gains)
        return model if seasons is None else seasons.removed_from_model(model)

    def draw(count: int, seed: int, _: Progress) -> tuple[Sequence[ShotNoise], Sequence[str]]:
        return [own(model) for model in local.shot_noise_draws(count, seed)], ()

    warnings, drawn = (*local.warnings, *notes), draw if uncertain else None
    model = own(local.shot_noise())
    return ShotNoiseSource("atlas", model, warnings, None, drawn, seasons, atlas.identity)


def _gains_to_maps(local: "LocalParameters") -> Floats | None:
    """What brings the model's daily and annual variance to those of the mapped cv and F.

    Across Brazil, five parameters that are mapped one by one can miss the cv by a factor of three.
    Parameters that the user gave are left as they are.
    """
    if not local.given.keys().isdisjoint(PARAMETERS):
        return None
    cv, f = (local.estimate(name).value for name in ("cv", "f"))
    return np.asarray(cv**2 * np.array([1.0, f]) / squared_cvs(local.shot_noise()))


def from_kern(
    basin: KernBasin, b2: float | None, site: "Site | None", atlas: "Atlas | Path | str | None"
) -> ShotNoiseSource:
    """The model of Kern's equations. A site gives the seasons, and the area and b2 if need be."""
    from regiotool.atlas.store.default_atlas import atlas_for

    if site is None:
        return ShotNoiseSource("kern", basin.model(b2), basin.warnings(b2))
    atlas = atlas_for(atlas, [site.lon, site.lat])
    local = atlas.at(site)
    basin = replace(basin, area_km2=basin.area_km2 or local.area_km2)
    b2 = local.shot_noise().b2 if b2 is None else b2
    seasons, notes = _seasons_at(atlas, site, local)
    model = basin.model(b2) if seasons is None else seasons.removed_from_model(basin.model(b2))
    warnings = (*basin.warnings(b2), *local.warnings, *notes)
    return ShotNoiseSource("kern", model, warnings, seasons=seasons, identity=atlas.identity)


def _seasons_at(
    atlas: "Atlas", site: "Site", local: "LocalParameters"
) -> tuple[Seasons | None, tuple[Message, ...]]:
    from regiotool.atlas.series.site_seasons import site_seasons

    found = site_seasons(atlas, site, local)
    if found is None and atlas.name != _WITHOUT_MARKED_SEASONS:
        return None, (Message("shot_noise.seasons_unknown"),)
    return _kept(found)


def _kept(seasons: Seasons | None) -> tuple[Seasons | None, tuple[Message, ...]]:
    """The seasons if they are marked, and a word on milder ones, which are lost."""
    if seasons is None or seasons.is_marked:
        return seasons, ()
    lost = Message("shot_noise.mild_seasons", ratio=seasons.ratio, marked=MARKED_RATIO)
    return None, (lost,) if seasons.ratio > _MILD_RATIO else ()
