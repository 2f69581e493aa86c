"""Answer any number of sites: place them, query them in chunks, and assemble each answer."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import GaugeShare, SiteAnswer
from regiotool.atlas.query.flow_models import Assumptions
from regiotool.atlas.query.notes import assumption_notes, site_warnings
from regiotool.atlas.query.pipeline import Query
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.base.estimate import Estimate
from regiotool.energy.plant import Plant
from regiotool.errors import InputError

SITES_A_CHUNK = 512
_GAUGES_SHOWN = 5

_Placed = tuple[int, Site, Plant | None, LocalParameters]


def answer_sites(
    atlas: Atlas,
    asked: Iterable[tuple[int, Site, Plant | None]],
    assumptions: Assumptions,
    detailed: bool = False,
) -> Iterator[tuple[int, SiteAnswer | InputError]]:
    """Each numbered site's answer, or why it has none, in no fixed order.

    ``detailed`` adds the duration curve, the sweep over design flow and the assumptions.
    """
    waiting = iter(asked)
    while chunk := list(islice(waiting, SITES_A_CHUNK)):
        groups: dict[object, list[_Placed]] = defaultdict(list)
        for number, site, plant in chunk:
            try:
                local = atlas.at(site)
                groups[local.group, plant is None].append((number, site, plant, local))
            except InputError as error:
                yield number, error
        for group in groups.values():
            yield from _answers_or_errors(atlas, group, assumptions, detailed)


def answer_site(
    atlas: Atlas, site: Site, plant: Plant | None, assumptions: Assumptions, detailed: bool = True
) -> SiteAnswer:
    """One row of ``answer_sites``, which raises its error."""
    return _answers(atlas, [(0, site, plant, atlas.at(site))], assumptions, detailed)[0]


def _answers_or_errors(
    atlas: Atlas, group: Sequence[_Placed], assumptions: Assumptions, detailed: bool
) -> Iterator[tuple[int, SiteAnswer | InputError]]:
    """Halve a group that fails, until the sites at fault stand alone."""
    try:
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
) -> list[SiteAnswer]:
    _, sites, plants, placed = zip(*group, strict=True)
    query, has_plants = Query.of(placed, assumptions), plants[0] is not None
    has_flows = has_plants or placed[0].area_km2 is not None
    figures = query.estimates(plants) if has_flows else []
    curves = query.duration_curves() if detailed and has_flows else []
    sweeps = query.sweeps(plants) if detailed and has_plants and query.model.name else []
    cautions = query.central.cautions() if has_flows else {}
    answers, period = [], atlas.period
    for row, (parameters, shares) in enumerate(
        zip(query.parameters(), _gauge_shares(placed), strict=True)
    ):
        local = placed[row]
        found = {"area_km2": Estimate(float(local.area_km2)), **figures[row]} if figures else {}
        warnings = site_warnings(query, row, plants[row], found, cautions.get(row))
        answers.append(
            SiteAnswer(
                sites[row],
                plants[row],
                query.model.name,
                found,
                (*local.warnings, *warnings),
                parameters,
                curves[row] if curves else {},
                sweeps[row] if sweeps else (),
                tuple(
                    s for s in sorted(shares, key=lambda s: -s.weight)[:_GAUGES_SHOWN] if s.weight
                ),
                tuple(sorted(shares, key=lambda s: s.distance_km)[:_GAUGES_SHOWN]),
                tuple(assumption_notes(query, found, period)) if detailed else (),
                atlas.name,
                period,
            )
        )
    return answers


def _gauge_shares(sites: Sequence[LocalParameters]) -> Iterator[list[GaugeShare]]:
    """For each site, the gauges that are among the nearest or weigh most in the mean flow."""
    model, gauges = sites[0].model, sites[0].model.gauges
    name = "mlt" if "mlt" in model.names else model.names[0]
    weights = np.zeros((len(sites), len(gauges)))
    if name not in sites[0].given:
        weights = model.surface(name, sites[0].kind).gauge_weights([site.places for site in sites])
    for site, weight in zip(sites, weights, strict=True):
        distance_km = np.hypot(*(model.layout.xy - site.places.xy[0]).T) / 1000
        rows = sorted(
            {*np.argsort(-weight)[:_GAUGES_SHOWN], *np.argsort(distance_km)[:_GAUGES_SHOWN]}
        )
        numbers = np.column_stack([distance_km, gauges.area_km2, weight])
        yield [GaugeShare(gauges.codes[r], gauges.names[r], *numbers[r].tolist()) for r in rows]
