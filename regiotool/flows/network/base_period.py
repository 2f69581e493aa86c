"""A region's records over one base period, with all that need be computed only once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.flows.aggregate import DAYS_A_YEAR, aggregate, complete_years, seasonal_balance
from regiotool.flows.duration_curve import duration_curve
from regiotool.flows.floods.annual_maxima import annual_maxima
from regiotool.flows.homogeneity import Homogeneity, check_homogeneity
from regiotool.flows.network import columns, gap_filling
from regiotool.flows.network.columns import MIN_SYSTEM_YEARS, Row
from regiotool.flows.network.gap_filling import Donor
from regiotool.flows.network.neighbours import ratio_scatter
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.statistics import correlation, mean, standard_deviation


@dataclass(frozen=True)
class Observed:
    """What a gauge measured in its years of 347 days or more, with no day filled.

    The capped mean is that of the annual means. A figure that the years do not define is NaN.
    """

    years: int
    mean_flow_m3s: float
    q95_m3s: float
    capped_mean_m3s: float
    capped_annual_sd_m3s: float
    system_correlation: float


class BasePeriod:
    """Gauges are known by position. No cached result depends on a gauge that its key omits."""

    def __init__(
        self,
        records: Sequence[TimeSeries],
        area_km2: Floats,
        period: Period,
        system_energy: Mapping[int, float] | None,
    ) -> None:
        self.period, self._area_km2 = period, area_km2
        self._records = [record.within(period) for record in records]
        self._flows = {record.code: record.values for record in self._records}
        self.days = np.array([np.isfinite(values).sum() for values in self._flows.values()])
        self.flowing = np.array([np.any(values > 0) for values in self._flows.values()])
        self.annual = np.array([aggregate(r, "annual", "skip", period).values for r in records])
        self.scatter = ratio_scatter(self.annual)
        self.system: Floats | None = None
        if system_energy is not None:
            self.system = np.array([system_energy.get(y, np.nan) for y in period.years.tolist()])
        self._offers: dict[tuple[int, int, bool], Donor | None] = {}
        self._rows: dict[tuple[int, tuple[Donor, ...], bool], Row] = {}

    def donors(self, gauge: int, same_river: Mapping[int, bool]) -> tuple[Donor, ...]:
        """The gauge's donors, from the candidates that are the keys of ``same_river``."""
        values = self._records[gauge].values
        if self.days[gauge] == len(values):
            return ()
        offers = []
        for other, same in same_river.items():
            if (gauge, other, same) not in self._offers:
                lender = self._records[other]
                terms = gap_filling.offer(values, lender.code, lender.values, same)
                self._offers[gauge, other, same] = terms
            offers.append(self._offers[gauge, other, same])
        return gap_filling.choose_donors(values, filter(None, offers), self._flows)

    def row(self, gauge: int, donors: tuple[Donor, ...], full: bool) -> Row:
        """The gauge's statistics, once these donors have filled it."""
        key = (gauge, donors, full)
        if key not in self._rows:
            own = self._records[gauge]
            flows = gap_filling.fill(own.values, donors, self._flows)
            record = replace(own, values=flows * 1000 / self._area_km2[gauge])
            row = {
                "years": float(self.days[gauge] / DAYS_A_YEAR),
                "filled_days": float(sum(donor.days for donor in donors)),
                "missing_days": float(np.isnan(flows).sum()),
                "seasonal_balance": seasonal_balance(record),
                **columns.mapping_columns(record, self.period, self.system),
            }
            if full:
                row |= columns.descriptive_columns(record)
                row |= columns.homogeneity_columns(self.homogeneity(gauge))
            # Of the observed years alone: they foretell a gauge left out better than filled ones.
            flood_m3s = mean(annual_maxima(own, self.period))
            row["mean_annual_flood"] = flood_m3s * 1000 / self._area_km2[gauge]
            self._rows[key] = row
        return self._rows[key]

    def homogeneity(self, gauge: int) -> Homogeneity:
        """The tests on the gauge's observed annual mean flows, in m³/s."""
        return check_homogeneity(self.period.years, self.annual[gauge])

    def observed(self, gauge: int, cap_m3s: float | None) -> Observed:
        """What an estimate for this gauge is scored against."""
        record = self._records[gauge]
        flows = complete_years(record, self.period)
        capped = np.minimum(flows, mean(flows) if cap_m3s is None else cap_m3s)
        annual = aggregate(replace(record, values=capped), "annual", "skip", self.period).values
        rho = (
            math.nan if self.system is None else correlation(annual, self.system, MIN_SYSTEM_YEARS)
        )
        q95 = float(duration_curve(flows, 0.95))
        years = int(np.isfinite(annual).sum())
        return Observed(years, mean(flows), q95, mean(annual), standard_deviation(annual), rho)
