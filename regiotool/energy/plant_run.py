"""A plant run day by day on one record: observed, transposed or synthetic."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from regiotool.base.arrays import Bools, Floats
from regiotool.energy.figures import LOW_FLOWS, energy_figures, monthly_capping_figures
from regiotool.energy.firm_energy import PowerSystem
from regiotool.energy.guarantee import GUARANTEE, capped_power_mw, guarantee_mw, in_reading_order
from regiotool.energy.plant import Plant
from regiotool.errors import InputError
from regiotool.flows.aggregate import Months
from regiotool.flows.duration_curve import q7_10_of_minima, seven_day_minima
from regiotool.flows.record import TimeSeries
from regiotool.flows.statistics import correlation, observed, standard_deviation

MIN_YEARS_FOR_SD = 3
_CRITICAL_COVERAGE = 0.95
_LOW_SHARES = 1 - np.array(list(LOW_FLOWS.values()))


@dataclass(frozen=True)
class CriticalPeriod:
    """The system's worst drought, from one month to another. By default Kern and Fill's."""

    first_month: str = "1952-05"
    last_month: str = "1956-11"

    @classmethod
    def parse(cls, text: str) -> "CriticalPeriod":
        """Read a period written as ``1949-06:1956-11``."""
        month = r"(\d{4}-(?:0[1-9]|1[0-2]))"
        match = re.fullmatch(rf"\s*{month}\s*[:/]\s*{month}\s*", text)
        if match is None or match[1] > match[2]:
            raise InputError.of("energy.bad_critical_period", text=text)
        return cls(match[1], match[2])

    def __str__(self) -> str:
        return f"{self.first_month}:{self.last_month}"


class PlantRun:
    """The plant's power on each day of a record, and the figures that follow from it.

    Every calendar month counts by its length, however many of its days are missing, so gaps that
    fall in one season do not bias the means or the low flows.
    """

    def __init__(self, plant: Plant, record: TimeSeries, start_month: int = 1) -> None:
        self.plant = plant
        self._record = record
        self._daily_mw = plant.power_mw(record.values)
        period = record.period(start_month)
        self.years = period.years
        self.flow = Months.of(record, period)
        self.power = Months.of(replace(record, values=self._daily_mw), period)
        self.annual_mw = self.power.annual("month_mean")
        self.complete = np.isfinite(self.annual_mw)  # the years with 347 days or more
        self._monthly_flow_mw = plant.power_mw(self.flow.monthly("month_mean"))
        self._capped_mw = capped_power_mw(plant, self.flow.monthly("skip"))
        self._minima_m3s = seven_day_minima(record, period)
        known = np.isfinite(record.values)
        order = np.argsort(record.values[known])
        month = np.repeat(np.arange(self.flow.counts.size), self.flow.counts.ravel().astype(int))
        self._sorted_flows = record.values[known][order]
        self._sorted_months = month[order]

    def figures(
        self, rho: float, system: PowerSystem, kept: Bools | None = None
    ) -> dict[str, float]:
        """The figures of all the years, or of those ``kept``. NaN where years are too few."""
        kept = np.ones(len(self.years), dtype=bool) if kept is None else kept
        weights = self._day_weights(kept)
        low_flows = dict(zip(LOW_FLOWS, self._low_flows(weights, _LOW_SHARES), strict=True))
        mean = float(np.sum(weights * self.power.totals))
        annual = observed(self.annual_mw[kept])
        sd = standard_deviation(annual) if len(annual) >= MIN_YEARS_FOR_SD else math.nan
        figures = (
            {"mean_flow_m3s": np.sum(weights * self.flow.totals)}
            | low_flows
            | {"q7_10_m3s": q7_10_of_minima(self._minima_m3s[kept])}
            | energy_figures(self.plant, mean, sd, rho, low_flows["q95_m3s"], system)
            | monthly_capping_figures(mean, mean + self._monthly_excess_mw(weights))
            | {GUARANTEE: guarantee_mw(self.plant, self._mean_capped_mw(kept))}
        )
        return {key: float(value) for key, value in in_reading_order(figures).items()}

    def mean_flow_m3s(self) -> float:
        """The mean flow of all the years."""
        weights = self._day_weights(np.ones(len(self.years), dtype=bool))
        return float(np.sum(weights * self.flow.totals))

    def low_flow_range(
        self, exceedance: float, subsets: Sequence[Bools], reach: float
    ) -> tuple[float, float]:
        """Woodruff's interval of a flow quantile, which holds where many days read the same.

        The share of days under the quantile is moved by ``reach`` times its spread over the
        ``subsets`` of years, and turned back into flow.
        """
        weights, share = self._day_weights(np.ones(len(self.years), dtype=bool)), 1 - exceedance
        flow = self._low_flows(weights, np.asarray(share))
        months = self._sorted_months[: np.searchsorted(self._sorted_flows, flow, side="right")]
        shares = [self._day_weights(kept).ravel()[months].sum() for kept in subsets]
        factor = math.exp(reach * np.std(shares) / np.mean(shares))
        low, high = self._low_flows(weights, np.array([share / factor, min(share * factor, 1.0)]))
        return float(low), float(high)

    def system_years(self, system_energy: Mapping[int, float]) -> Floats:
        """The system's energy in each complete year of the record; NaN in the others."""
        energy = np.array([system_energy.get(int(year), math.nan) for year in self.years])
        return np.where(self.complete, energy, np.nan)

    def system_correlation(self, system_years: Floats) -> float:
        """Pearson's correlation of the annual energies; 0 if the plant's never changes."""
        return float(np.nan_to_num(correlation(self.annual_mw, system_years)))

    def critical_period_mw(self, period: CriticalPeriod) -> float | None:
        """Mean power in the period, or None if the record lacks over 5% of its days."""
        first, end = np.datetime64(period.first_month), np.datetime64(period.last_month) + 1
        dates = self._record.dates
        power = observed(self._daily_mw[(dates >= first) & (dates < end)])
        days = (end.astype("datetime64[D]") - first.astype("datetime64[D]")).astype(int)
        return float(power.mean()) if len(power) >= _CRITICAL_COVERAGE * days else None

    def _day_weights(self, kept: Bools) -> Floats:
        """The weight of one observed day in each (year, month). Over all days they sum to 1."""
        counts = self.flow.counts * kept[:, None]
        lengths = self.flow.lengths[counts.any(axis=1)].sum(axis=0)
        weights = np.where(counts > 0, lengths / np.maximum(counts.sum(axis=0), 1), 0.0)
        return np.asarray(weights / np.sum(weights * counts))

    def _low_flows(self, weights: Floats, shares_below: Floats) -> Floats:
        below = np.cumsum(weights.ravel()[self._sorted_months])
        return np.asarray(self._sorted_flows[np.searchsorted(below, shares_below * below[-1])])

    def _mean_capped_mw(self, kept: Bools) -> float:
        """The guarantee's mean over the whole months, in which the calendar months weigh alike."""
        months = self._capped_mw[kept]
        counts = np.isfinite(months).sum(axis=0)
        means = np.nansum(months, axis=0)[counts > 0] / counts[counts > 0]
        return float(means.mean()) if len(means) else math.nan

    def _monthly_excess_mw(self, weights: Floats) -> float:
        """Power from monthly mean flows less that from daily flows, over the whole months."""
        whole = np.isfinite(self.flow.monthly("skip")) & (weights > 0)
        if not whole.any():
            return math.nan
        excess = (self._monthly_flow_mw - self.power.monthly("skip"))[whole]
        return float(np.average(excess, weights=(weights * self.flow.counts)[whole]))
