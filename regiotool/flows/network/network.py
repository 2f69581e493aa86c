"""A region's gauges: screened, filled to one base period, and summed up in a table."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError, listing
from regiotool.flows.aggregate import DAYS_A_YEAR, days_by_year, span
from regiotool.flows.homogeneity import Homogeneity
from regiotool.flows.network.base_period import BasePeriod, Observed
from regiotool.flows.network.gap_filling import CANDIDATES, Donor
from regiotool.flows.network.neighbours import (
    flag_far_from_neighbours,
    inconsistency,
    nearest_gauges,
)
from regiotool.flows.network.screening import Changes, change_warnings, find_changes, table_warnings
from regiotool.flows.record import Period, TimeSeries
from regiotool.messages import Message

NO_AREA = "no area"
TOO_SHORT = "too short"
NO_FLOW = "always dry"
_MOST_YEARS = 300


@dataclass(frozen=True)
class NetworkOptions:
    """How records become statistics.

    Without ``period``, the base period runs from the first to the last year that has at least
    half as many observed days, over all gauges, as the best year.
    """

    period: Period | None = None
    start_month: int = 1
    fill: bool = True
    min_years: float = 5.0  # observed within the period
    system_energy: Mapping[int, float] | None = None  # by year, in any unit

    def __post_init__(self) -> None:
        if not (math.isfinite(self.min_years) and self.min_years > 0):
            raise InputError.of("network.bad_min_years", min_years=self.min_years)
        if self.period and len(self.period.years) > _MOST_YEARS:
            raise InputError.of("network.long_period", period=self.period, most_years=_MOST_YEARS)
        Period(2000, 2000, self.start_month)  # refuses a month that does not exist
        if self.period and self.start_month not in (1, self.period.start_month):
            raise InputError.of("network.two_start_months")


@dataclass(frozen=True, eq=False)
class GaugeStatistics:
    """A table with a row for each gauge kept. Flows in it are specific, in L/s/km²."""

    codes: tuple[str, ...]
    columns: dict[str, Floats]
    dropped: dict[str, str]  # the reason, by code
    donors: dict[str, tuple[Donor, ...]]
    warnings: tuple[Message, ...]
    period: Period
    rows: Ints  # each gauge's position in the network


_DEFAULTS = NetworkOptions()


class Network:
    """Daily flows in m³/s, with the position and the catchment area of each gauge.

    ``nested[i, j]`` says that gauges i and j are on one river; either order will do.
    """

    def __init__(
        self,
        records: Sequence[TimeSeries],
        lonlat: Floats,
        area_km2: Floats,
        options: NetworkOptions = _DEFAULTS,
        nested: Bools | None = None,
    ) -> None:
        self.records, self.options = tuple(records), options
        self.codes = tuple(record.code for record in records)
        self.lonlat = np.asarray(lonlat, dtype=float)
        self.area_km2 = np.asarray(area_km2, dtype=float)
        self.nested = None if nested is None else np.asarray(nested, dtype=bool)
        self._check()
        self._has_area = np.isfinite(self.area_km2) & (self.area_km2 > 0)
        start_month = options.period.start_month if options.period else options.start_month
        spans = [span(record, start_month) for record in records if np.any(record.values >= 0)]
        if not spans:
            raise InputError.of("network.no_flows")
        first, last = min(s.first_year for s in spans), max(s.last_year for s in spans)
        self.span = Period(first, last, start_month)
        self.days_by_year = np.array([days_by_year(record, self.span) for record in records])
        self._base_periods: dict[Period, BasePeriod] = {}
        self._changes: dict[tuple[int, Period], Changes] = {}

    def statistics(
        self, without: Collection[str] = (), full: bool = True, progress: Progress = silent
    ) -> GaugeStatistics:
        """The table, exactly as if the gauges in ``without`` had never existed.

        With ``full=False`` it holds only what an atlas maps. A later call computes afresh only
        the gauges whose donors have changed.
        """
        present = self._present(without)
        base = self._base_period(present)
        dropped = self._dropped(present, base)
        rows = np.flatnonzero(present & np.array([code not in dropped for code in self.codes]))
        if not len(rows):
            raise self._nothing_left(dropped, base.period)
        codes = tuple(self.codes[row] for row in rows)
        donors, table = {}, []
        nearest = nearest_gauges(self.lonlat[rows], CANDIDATES if self.options.fill else 0)
        for row, code, others in zip(rows.tolist(), codes, rows[nearest].tolist(), strict=True):
            donors[code] = base.donors(row, {o: self._same_river(row, o) for o in others})
            table.append(base.row(row, donors[code], full))
            progress("Statistics", len(table), len(rows))
        columns = {name: np.array([row[name] for row in table], dtype=float) for name in table[0]}
        columns["inconsistency"] = inconsistency(base.scatter[np.ix_(rows, rows)])
        warnings = (
            *self._dropped_warnings(dropped, base.period),
            *flag_far_from_neighbours(codes, self.lonlat[rows], columns["mlt"]),
            *table_warnings(codes, columns, base.period, self.options.fill),
            *change_warnings(
                {self.codes[row]: self._changed(row, base.period) for row in rows.tolist()}
            ),
        )
        return GaugeStatistics(codes, columns, dropped, donors, warnings, base.period, rows)

    def observed(self, code: str, cap_m3s: float | None = None) -> Observed:
        """What the gauge itself measured in the whole network's base period.

        Without ``cap_m3s``, the capped figures are for a cap at the gauge's mean flow.
        """
        return self._base_period(self._present(())).observed(self._position(code), cap_m3s)

    def homogeneity(self, code: str) -> Homogeneity:
        """The tests on the gauge's observed annual flows in the whole network's base period."""
        return self._base_period(self._present(())).homogeneity(self._position(code))

    def _check(self) -> None:
        n = len(self.codes)
        if len(set(self.codes)) < n:
            twice = sorted({code for code in self.codes if self.codes.count(code) > 1})
            raise InputError.of("network.repeated_gauges", names=listing(twice, most=12))
        if self.lonlat.shape != (n, 2) or not np.isfinite(self.lonlat).all():
            raise InputError.of("network.positions_shape", n=n)
        if self.area_km2.shape != (n,):
            raise InputError.of("network.areas_shape", n=n)
        if self.nested is not None and self.nested.shape != (n, n):
            raise InputError.of("network.nested_shape", n=n)
        for record in self.records:
            if record.quantity != "flow" or np.any((record.values < 0) | np.isinf(record.values)):
                raise InputError.of("network.negative_flows", code=record.code)

    def _position(self, code: str) -> int:
        if code not in self.codes:
            raise InputError.of(
                "network.unknown_gauge", code=code, names=listing(self.codes, most=12)
            )
        return self.codes.index(code)

    def _present(self, without: Collection[str]) -> Bools:
        present = np.ones(len(self.codes), dtype=bool)
        for code in [without] if isinstance(without, str) else without:
            present[self._position(code)] = False
        return present

    def _same_river(self, a: int, b: int) -> bool:
        return self.nested is not None and bool(self.nested[a, b] or self.nested[b, a])

    def _base_period(self, present: Bools) -> BasePeriod:
        period = self.options.period or self._default_period(present)
        if period not in self._base_periods:
            energy = self.options.system_energy
            self._base_periods[period] = BasePeriod(self.records, self.area_km2, period, energy)
        return self._base_periods[period]

    def _changed(self, gauge: int, period: Period) -> Changes:
        if (gauge, period) not in self._changes:
            self._changes[gauge, period] = find_changes(self.records[gauge], period)
        return self._changes[gauge, period]

    def _default_period(self, present: Bools) -> Period:
        days = self.days_by_year[present & self._has_area].sum(axis=0)
        years = self.span.years[2 * days >= days.max()]
        return Period(int(years[0]), int(years[-1]), self.span.start_month)

    def _dropped(self, present: Bools, base: BasePeriod) -> dict[str, str]:
        # 365 days, so that five whole years are five years however few leap days they hold
        short = base.days < 365 * self.options.min_years
        reasons = np.select(
            [~self._has_area, short, ~base.flowing], [NO_AREA, TOO_SHORT, NO_FLOW], ""
        )
        return {self.codes[i]: str(reasons[i]) for i in np.flatnonzero(present & (reasons != ""))}

    def _dropped_warnings(self, dropped: Mapping[str, str], period: Period) -> list[Message]:
        def named(reason: str) -> str:
            return listing((code for code in dropped if dropped[code] == reason), most=12)

        warnings = []
        if gauges := named(NO_AREA):
            warnings.append(Message("network.no_area", gauges=gauges))
        if gauges := named(TOO_SHORT):
            warnings.append(
                Message(
                    "network.too_short",
                    years=self.options.min_years,
                    period=str(period),
                    gauges=gauges,
                )
            )
        if gauges := named(NO_FLOW):
            warnings.append(Message("network.all_zero", gauges=gauges))
        return warnings

    def _nothing_left(self, dropped: Mapping[str, str], period: Period) -> InputError:
        reasons = self._dropped_warnings(dropped, period)
        mends = [Message("network.give_areas")] if NO_AREA in dropped.values() else []
        if TOO_SHORT in dropped.values():
            longest = self.days_by_year.sum(axis=1).max() / DAYS_A_YEAR
            mends.append(Message("network.longest_record", span=self.span, years=longest))
        return InputError.of("network.none_left", reasons=" ".join([*reasons, *mends]))
