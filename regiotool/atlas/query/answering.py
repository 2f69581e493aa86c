"""Answer any number of sites: place them, query them in chunks, and assemble each answer."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import GaugeShare, SiteAnswer
from regiotool.atlas.query.extrapolation import dry_river_cautions
from regiotool.atlas.query.flow_models import Assumptions
from regiotool.atlas.query.notes import assumption_notes, site_warnings
from regiotool.atlas.query.other_periods import other_periods
from regiotool.atlas.query.pipeline import Query
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.base.estimate import Estimate
from regiotool.energy.guarantee import GUARANTEE
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PlantDescription, SiteFlows
from regiotool.energy.plant_review import assumed_values, guarantee_notes, plant_doubts, plant_notes
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.spatial.parallel import one_blas_thread

SITES_A_CHUNK = 512
_GAUGES_SHOWN = 5
_STAND_IN = Plant(1.0, 1.0)  # keeps the row of a plant that was refused

AnyPlant = Plant | PlantDescription | None
_Placed = tuple[int, Site, PlantDescription | None, LocalParameters]


def answer_sites(
    atlas: Atlas,
    asked: Iterable[tuple[int, Site, AnyPlant]],
    assumptions: Assumptions,
    detailed: bool = False,
) -> Iterator[tuple[int, SiteAnswer | InputError]]:
    """Each numbered site's answer, or why it has none, in no fixed order.

    ``detailed`` adds the duration curve, the months, the sweep and the assumptions.
    """
    waiting = iter(asked)
    while chunk := list(islice(waiting, SITES_A_CHUNK)):
        groups: dict[object, list[_Placed]] = defaultdict(list)
        for number, site, plant in chunk:
            try:
                local = atlas.at(site)
                groups[local.group, plant is None].append((number, site, _described(plant), local))
            except InputError as error:
                yield number, error
        for group in groups.values():
            yield from _answers_or_errors(atlas, group, assumptions, detailed)


def answer_site(
    atlas: Atlas, site: Site, plant: AnyPlant, assumptions: Assumptions, detailed: bool = True
) -> SiteAnswer:
    """One row of ``answer_sites``, which raises its error."""
    (found,) = _answers(
        atlas, [(0, site, _described(plant), atlas.at(site))], assumptions, detailed
    )
    if isinstance(found, InputError):
        raise found
    return found


def _described(plant: AnyPlant) -> PlantDescription | None:
    return PlantDescription(plant) if isinstance(plant, Plant) else plant


def _answers_or_errors(
    atlas: Atlas, group: Sequence[_Placed], assumptions: Assumptions, detailed: bool
) -> Iterator[tuple[int, SiteAnswer | InputError]]:
    """Halve a group that fails, until the sites at fault stand alone."""
    try:
        with one_blas_thread():  # on matrices this small, the other threads would only spin
            answers = _answers(atlas, group, assumptions, detailed)
        yield from zip((number for number, *_ in group), answers, strict=True)
    except InputError as error:
        if len(group) == 1:
            yield group[0][0], error
            return
        for half in (group[: len(group) // 2], group[len(group) // 2 :]):
            yield from _answers_or_errors(atlas, half, assumptions, detailed)


def _answers(
    atlas: Atlas, group: Sequence[_Placed], assumptions: Assumptions, detailed: bool
) -> list[SiteAnswer | InputError]:
    _, sites, described, placed = zip(*group, strict=True)
    query, has_plants = Query.of(placed, assumptions), described[0] is not None
    sized = list(_sized(query, described)) if has_plants else [None] * len(sites)
    if all(isinstance(plant, InputError) for plant in sized):
        return [error for error in sized if isinstance(error, InputError)]
    plants: list[Any] = [_STAND_IN if isinstance(plant, InputError) else plant for plant in sized]
    has_flows = has_plants or placed[0].area_km2 is not None
    figures = query.estimates(plants, detailed) if has_flows else []
    curves = query.duration_curves() if detailed and has_flows else []
    months = query.monthly_flows() if detailed and has_flows else []
    sweeps = query.sweeps(plants) if detailed and has_plants and query.model.name else []
    cautions = query.central.cautions() if has_flows else {}
    answers: list[SiteAnswer | InputError] = []
    period = atlas.period
    for row, (parameters, shares) in enumerate(
        zip(query.parameters(), _gauge_shares(placed), strict=True)
    ):
        if isinstance(refusal := sized[row], InputError):
            answers.append(refusal)
            continue
        local, plant = placed[row], plants[row]
        found = {"area_km2": Estimate(float(local.area_km2)), **figures[row]} if figures else {}
        warnings = [*local.warnings]
        if plant:
            warnings += assumed_values(described[row], plant) if detailed else ()
            warnings += plant_doubts(plant, found.get("mean_flow_m3s", Estimate(0.0)).value)
        warnings += dry_river_cautions(found)
        warnings += site_warnings(query, row, plant, found, cautions.get(row))
        notes: list[str] = []
        others = other_periods(atlas.model.layout, local.places.xy[0]) if detailed else ()
        if detailed:
            notes += assumption_notes(query, found, period)
            notes += [*(other.note(period) for other in others), *_atlas_notes(atlas, query)]
            notes += _project_notes(described[row], plant, found, bool(months and months[row]))
        answers.append(
            SiteAnswer(
                sites[row],
                plant,
                query.model.name,
                found,
                tuple(warnings),
                parameters,
                curves[row] if curves else {},
                sweeps[row] if sweeps else (),
                tuple(
                    s for s in sorted(shares, key=lambda s: -s.weight)[:_GAUGES_SHOWN] if s.weight
                ),
                tuple(sorted(shares, key=lambda s: s.distance_km)[:_GAUGES_SHOWN]),
                tuple(notes),
                atlas.name,
                period,
                months[row] if months else {},
                others,
            )
        )
    return answers


def _sized(query: Query, described: Sequence[PlantDescription]) -> Iterator[Plant | InputError]:
    """Each site's plant on its own river, or why there can be none."""
    rivers: Sequence[SiteFlows | None] = [None] * len(described)
    if any(plant.needs_flows for plant in described):
        rivers = query.site_flows(any(plant.residual_share for plant in described))
    for plant, flows in zip(described, rivers, strict=True):
        try:
            yield plant.resolve(flows)
        except InputError as error:
            yield error


def _atlas_notes(atlas: Atlas, query: Query) -> Iterator[str]:
    """What the atlas says of itself."""
    if set(query.reads) & set(atlas.description.get("inferred", ())):
        yield Message("brazil.inferred")
    yield from atlas.notes


def _project_notes(
    described: PlantDescription | None, plant: Plant | None, found: Collection[str], months: bool
) -> Iterator[Message]:
    """What the plant and its guarantee rest on, and where to get the flows that are missing."""
    if described is not None and plant is not None:
        yield from plant_notes(described, plant)
        if GUARANTEE in found:
            yield from guarantee_notes(plant)
            yield Message("energy.three_energies")
    if found and "q7_10_m3s" not in found:
        yield Message("plant.no_q7_10", mend=Message("plant.atlas_with_flows"))
    if found and not months:
        yield Message("plant.no_monthly_flows", mend=Message("plant.atlas_with_flows"))


def _gauge_shares(sites: Sequence[LocalParameters]) -> Iterator[list[GaugeShare]]:
    """For each site, the gauges that are among the nearest or weigh most in the mean flow."""
    model, gauges = sites[0].model, sites[0].model.gauges
    name = "mlt" if "mlt" in model.names else model.names[0]
    weights = np.zeros((len(sites), len(gauges)))
    if name not in sites[0].given:
        weights = model.surface(name, sites[0].kind).gauge_weights([site.places for site in sites])
    east, north = (model.layout.xy - np.array([site.places.xy[:1] for site in sites])).T
    distance_km = np.hypot(east, north).T / 1000
    firsts = [np.argsort(order)[:, :_GAUGES_SHOWN] for order in (-weights, distance_km)]
    rows = np.sort(np.hstack(firsts))
    numbers = [np.take_along_axis(distance_km, rows, 1), gauges.area_km2[rows]]
    cells = np.dstack([*numbers, np.take_along_axis(weights, rows, 1)])
    for own, values in zip(rows.tolist(), cells.tolist(), strict=True):
        shown = dict(zip(own, values, strict=True))
        yield [GaugeShare(gauges.codes[r], gauges.names[r], *shown[r]) for r in shown]
