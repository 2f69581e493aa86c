"""A site's record: the order of days from its neighbours, the values from its duration curve."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, cast

import numpy as np

from regiotool.atlas.query.flow_model_base import LawModel
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS
from regiotool.atlas.query.pipeline import Query
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.atlas.series.neighbours import NearbyRecords
from regiotool.base.arrays import Floats
from regiotool.base.estimate import CONFIDENCE, Z_90, Estimate
from regiotool.errors import InputError
from regiotool.flows.aggregate import aggregate
from regiotool.flows.mean_error import stating_error
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.ungauged.extension import FLOOR
from regiotool.flows.ungauged.ranking import (
    SHARES,
    on_curve,
    own_curve,
    shares_below,
    with_floods_of,
)

SeriesStep = Literal["daily", "monthly"]

# Half the 90% band of ln flow, over the kriging's standard error. These are Santa Catarina's,
# and serve an atlas whose gauges are too few to be tried on each other.
_USUAL_REACH = {"daily": 2.3, "monthly": 1.5}


@dataclass(frozen=True, eq=False)
class SiteSeries:
    """The series of a site that is placed on an atlas."""

    local: LocalParameters
    neighbours: NearbyRecords

    @cached_property
    def _query(self) -> Query:
        if "mlt" not in self.local.model.names:
            raise InputError.of("series.no_mean_flow")
        return Query.of([self.local], DEFAULT_ASSUMPTIONS)

    @property
    def has_mapped_curve(self) -> bool:
        """Whether the atlas gives the duration curve. If not, its shape is the donors'."""
        return issubclass(self._query.model, LawModel)

    @cached_property
    def mean_flow_m3s(self) -> Estimate:
        """The mean flow in the atlas's period, as ``site`` gives it."""
        return self._query.estimates([None])[0]["mean_flow_m3s"]

    @cached_property
    def curves_m3s(self) -> Floats:
        """The duration curve at ``SHARES``, and the low and the high end of its interval."""
        shape = self.neighbours.relative_curve()
        if not self.has_mapped_curve:
            mean = self.mean_flow_m3s
            return np.outer([mean.value, mean.low or mean.value, mean.high or mean.value], shape)
        law = cast(LawModel, self._query.drawn).energy_law
        rows = Estimate.of_rows([law.quantile(1 - share)[0] for share in SHARES.tolist()])
        ends = [(q.value, q.low, q.high) if q.high else (q.value,) * 3 for q in rows]
        curves = np.array(ends, dtype=float).T
        shaped = with_floods_of(curves[0], shape)
        gain = np.divide(shaped, curves[0], out=np.ones(len(shaped)), where=curves[0] > 0)
        return np.asarray(curves * gain)

    @cached_property
    def shares(self) -> Floats:
        """For each day of the calendar, the share of the base period's days that were drier."""
        index = self.neighbours.kriged.index
        return shares_below(index, index[self.neighbours.days_of(self.neighbours.base)])

    @cached_property
    def flows_m3s(self) -> Floats:
        """The flow on each day that a neighbour measured. It has the site's mean in the period."""
        flows = on_curve(self.shares, self.curves_m3s[0])
        reached = np.nanmean(flows[self.neighbours.days_of(self.neighbours.base)])
        return np.asarray(flows * (self.mean_flow_m3s.value / reached if reached else 0.0))

    def record(self, period: Period, step: SeriesStep, observed: TimeSeries | None) -> TimeSeries:
        """The years of ``period`` with no gap, and a 90% band. Observed flows stay as they are.

        The band joins the error of the duration curve to that of the order of the days.
        """
        calendar, floor = self.neighbours.series, FLOOR * self.mean_flow_m3s.value
        silent = np.isnan(self.flows_m3s)
        flows = self._filled(self.flows_m3s)
        curve, low, high = (on_curve(self.shares, each) + floor for each in self.curves_m3s)
        level = [self._filled(np.abs(np.log(end / curve))) for end in (low, high)]
        variance = np.nan_to_num(self.neighbours.kriged.variance)
        spread = Z_90 * np.nanstd(np.log(self.flows_m3s + floor))
        parts = calendar(np.array([flows, *(flows * each for each in level), variance, silent]))
        if step == "monthly":
            parts = aggregate(parts, "monthly", "none", calendar(flows).period(period.start_month))
        parts = parts.within(period)
        flows, below, above, variance, silent = parts.values
        timing = np.maximum(self._reach(step) * np.sqrt(variance), spread * silent)
        reaches = np.hypot(np.array([below, above]) / np.where(flows > 0, flows, 1.0), timing)
        low, high = np.maximum((flows + floor) * np.exp([[-1], [1]] * reaches) - floor, 0.0)
        kinds = [stating_error(kind, self.mean_flow_m3s) for kind in ("kriged", "seasonal mean")]
        source = np.where(silent > 0.5, kinds[1], kinds[0])
        found = replace(parts, values=flows, low=np.minimum(low, flows), high=high, source=source)
        return found if observed is None else found.overlaid(observed.within(period))

    def _filled(self, values: Floats) -> Floats:
        """The days that no neighbour measured take the mean of their calendar month."""
        month = self.neighbours.flows.dates.astype("M8[M]").astype(int) % 12
        known = np.isfinite(values) & self.neighbours.days_of(self.neighbours.base)
        counts = np.bincount(month[known], minlength=12)
        means = np.bincount(month[known], values[known], 12) / np.maximum(counts, 1)
        means[counts == 0] = values[known].mean()
        return np.where(np.isnan(values), means[month], values)

    def _reach(self, step: SeriesStep) -> float:
        """What holds nine errors in ten at the neighbours, each on its own duration curve."""
        errors, base = [], self.neighbours.base
        for trial in self.neighbours.trials:
            index, observed = trial.kriged.index, trial.relative_flows
            estimated = on_curve(shares_below(index, index), own_curve(observed))
            rows = np.array([observed, estimated, trial.kriged.variance])
            if step == "monthly":
                days = TimeSeries("trial", base.year_starts[0], rows)
                rows = aggregate(days, "monthly", "skip", base).values
            errors.append(np.log((rows[0] + FLOOR) / (rows[1] + FLOOR)) / np.sqrt(rows[2]))
        if not errors or not np.isfinite(errors).any():
            return _USUAL_REACH[step]
        return float(np.nanquantile(np.abs(errors), CONFIDENCE))
