"""The gauges around a site, with their daily flows on one calendar."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.errors import InputError
from regiotool.flows.aggregate import span
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.ungauged.daily_kriging import KrigedDays, delayed, krige_days, response_days
from regiotool.flows.ungauged.ranking import own_curve
from regiotool.messages import COMMAND, Message

CORRELATION_SCALE_M = 200_000.0
_CANDIDATES = 60
_TRIAL_GAUGES = 12
_LEAST_TRIAL_DAYS = 3 * 365


@dataclass(frozen=True, eq=False)
class Trial:
    """A neighbour taken for the site: its flows over their mean, and its days as kriged."""

    relative_flows: Floats
    kriged: KrigedDays


@dataclass(frozen=True, eq=False)
class NearbyRecords:
    """The gauges whose catchments are most like the site's in place and size, best first.

    Attributes:
        rows: Their rows among the atlas's gauges.
        flows: Their flows over their means, by (gauge, day), in all the years that they have.
        base: The atlas's period, which its duration curves stand for.
        among, to_site, own: The covariances that ``krige_days`` takes.
        lead_days: How much sooner than the site each gauge answers to rain.
    """

    rows: Ints
    flows: TimeSeries
    base: Period
    among: Floats
    to_site: Floats
    own: float
    lead_days: Floats

    @classmethod
    def of(cls, atlas: Atlas, site: Site, local: LocalParameters) -> Self:
        """The neighbours of a site. The atlas must have been built from records."""
        records, gauges, base = atlas.records(), atlas.gauges, atlas.period
        if not records or base is None:
            commands = Message("series.get_records", place=f"{site.lat:g},{site.lon:g}")
            raise InputError.of(
                "series.no_records", name=atlas.name, commands=COMMAND.word(commands)
            )
        supports, here = atlas.model.layout.supports, local.places.supports
        to_site = here.correlation(supports, [CORRELATION_SCALE_M])[0].mean(axis=0)
        unlikeness = supports.variance(CORRELATION_SCALE_M) - 2 * to_site
        order = np.argsort(unlikeness, kind="stable")
        rows = order[[gauges.codes[row] in records for row in order]][:_CANDIDATES]
        near, own = supports.take(rows), float(here.variance(CORRELATION_SCALE_M).mean())
        among = near.correlation(near, [CORRELATION_SCALE_M])[0]
        lent = [records[gauges.codes[row]] for row in rows]
        spans = [base, *(span(record, base.start_month) for record in lent)]
        first, last = min(s.first_year for s in spans), max(s.last_year for s in spans)
        whole = Period(first, last, base.start_month)
        means_m3s = gauges.columns["mlt"][rows] * gauges.area_km2[rows] / 1000
        relative = np.array([record.within(whole).values for record in lent]) / means_m3s[:, None]
        return cls(
            rows,
            TimeSeries("site", whole.year_starts[0], relative),
            base,
            among,
            to_site[rows],
            own,
            response_days(local.required_area_km2) - response_days(gauges.area_km2[rows]),
        )

    def series(self, values: Floats) -> TimeSeries:
        """Daily values on the neighbours' calendar."""
        return replace(self.flows, values=values)

    def days_of(self, period: Period) -> Bools:
        """Which days of the calendar are in a period."""
        first, end = period.year_starts[[0, -1]]
        return np.asarray((self.flows.dates >= first) & (self.flows.dates < end))

    @cached_property
    def kriged(self) -> KrigedDays:
        """The site's days, on the whole calendar."""
        return self._kriged(self.flows.values)

    def kriged_in(self, period: Period) -> KrigedDays:
        """The same in some years, with the weights that the donors have in them."""
        return self._kriged(self.flows.within(period).values)

    def _kriged(self, flows: Floats) -> KrigedDays:
        return krige_days(delayed(flows, self.lead_days), self.among, self.to_site, self.own)

    def relative_curve(self) -> Floats:
        """The donors' duration curves over their means, averaged with their weights."""
        weights, flows = self.kriged_in(self.base).weights, self.flows.within(self.base).values
        curves = [own_curve(own) for own in flows[weights > 0]]
        return np.asarray(np.average(curves, axis=0, weights=weights[weights > 0]))

    @cached_property
    def trials(self) -> list[Trial]:
        """The nearest gauges, each kriged from the others in the base period.

        The errors of the method at the site are measured on them.
        """
        flows, trials = self.flows.within(self.base).values, list[Trial]()
        for row in np.flatnonzero(np.isfinite(flows).sum(axis=1) >= _LEAST_TRIAL_DAYS):
            rest = np.delete(np.arange(len(flows)), row)
            among, own = self.among[np.ix_(rest, rest)], self.among[row, row]
            lent = delayed(flows[rest], self.lead_days[rest] - self.lead_days[row])
            kriged = krige_days(lent, among, self.among[row, rest], own)
            common = np.isfinite(flows[row] + kriged.index)
            if common.sum() >= _LEAST_TRIAL_DAYS and flows[row][common].any():
                index = np.where(common, kriged.index, np.nan)
                observed = np.where(common, flows[row], np.nan)
                trials.append(Trial(observed, replace(kriged, index=index)))
            if len(trials) == _TRIAL_GAUGES:
                break
        return trials
