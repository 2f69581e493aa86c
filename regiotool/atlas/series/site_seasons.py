"""The seasons of a site: from the atlas's maps of the months, or else from the records near it."""

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.atlas.query.site_variables import SiteVariables
from regiotool.atlas.series.neighbours import NearbyRecords
from regiotool.atlas.variables import MONTHS
from regiotool.flows.aggregate import Months
from regiotool.flows.record import Period
from regiotool.stochastic.seasons import Seasons


def site_seasons(atlas: Atlas, site: Site, local: LocalParameters) -> Seasons | None:
    """None where the atlas has neither the months nor records."""
    if set(MONTHS) <= set(local.names):
        found = SiteVariables.predict([local], MONTHS).draw(MONTHS)
        return Seasons.of([found[name].item() for name in MONTHS])
    if not atlas.records() or "mlt" not in atlas.gauges.columns:
        return None
    nearby = NearbyRecords.of(atlas, site, local)
    years = Period(nearby.base.first_year, nearby.base.last_year)
    months = Months.of(nearby.series(nearby.kriged.index**2), years)
    days = months.counts.sum(axis=0)
    return Seasons.of(months.totals.sum(axis=0) / np.maximum(days, 1)) if days.all() else None
