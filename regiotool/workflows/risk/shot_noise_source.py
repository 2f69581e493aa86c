"""Where a shot-noise model comes from: a record, or a site on an atlas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regiotool.base.progress import Progress
from regiotool.errors import InputError
from regiotool.flows.record import TimeSeries
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.daily_resampling import refit_daily
from regiotool.stochastic.shot_noise.fit import DEFAULT_FIT, ShotNoiseFit
from regiotool.stochastic.shot_noise.model import PARAMETERS, ShotNoise
from regiotool.stochastic.shot_noise.record_fit import fit_record
from regiotool.stochastic.shot_noise.simulation import simulate

if TYPE_CHECKING:
    from regiotool.atlas.atlas import Atlas
    from regiotool.atlas.query.site import Site

Draw = Callable[[int, int, Progress], tuple[Sequence[ShotNoise], Sequence[str]]]
"""Given a count, a seed and a ``Progress``: that many equally likely models, and warnings."""


@dataclass(frozen=True)
class ShotNoiseSource:
    """A model in m³/s. With ``draw``, each series gets parameters of its own."""

    name: str
    model: ShotNoise
    warnings: tuple[str, ...] = ()
    fit: ShotNoiseFit | None = None
    draw: Draw | None = None
    identity: dict[str, Any] = field(default_factory=dict)  # of the atlas, if one gave it


def fitted_to_record(
    record: TimeSeries, method: str = DEFAULT_FIT, uncertainty: Uncertainty | None = None
) -> ShotNoiseSource:
    """The model fitted to a record; with ``uncertainty``, refitted to resamples of it."""
    fit = fit_record(record, method)
    if uncertainty is None:
        return ShotNoiseSource("record", fit.model, fit.warnings, fit)

    def refit(resampled: TimeSeries) -> ShotNoise:
        return fit_record(resampled, method, least_years=1).model

    def draw(count: int, seed: int, progress: Progress) -> tuple[list[ShotNoise], Sequence[str]]:
        return refit_daily(record, refit, simulate, uncertainty, count, seed, progress=progress)

    return ShotNoiseSource("record", fit.model, fit.warnings, fit, draw)


def mapped_at_site(
    site: "Site", atlas: "Atlas | Path | str | None", uncertain: bool
) -> ShotNoiseSource:
    """The atlas's model at a site; if ``uncertain``, with draws from the atlas's error."""
    from regiotool.atlas.store.default_atlas import atlas_for

    atlas = atlas_for(atlas, [site.lon, site.lat])
    known = {*atlas.names, *site.parameters}
    if lacking := tuple(name for name in ("mlt", *PARAMETERS) if name not in known):
        raise InputError.of("shot_noise.not_mapped", atlas=atlas.folder, names=lacking)
    local = atlas.at(site)

    def draw(count: int, seed: int, _: Progress) -> tuple[Sequence[ShotNoise], Sequence[str]]:
        return local.shot_noise_draws(count, seed), ()

    model, own = local.shot_noise(), draw if uncertain else None
    return ShotNoiseSource("atlas", model, tuple(local.warnings), None, own, atlas.identity)
