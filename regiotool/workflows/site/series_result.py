"""What ``series`` gives, and the files that it writes."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.atlas.query.site import Site
from regiotool.base.estimate import Estimate
from regiotool.base.results import Result
from regiotool.flows.aggregate import Months
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.files.json_text import plain
from regiotool.formats.files.output import check_suffix
from regiotool.formats.tables.workbook import write_workbook
from regiotool.formats.tables.writer import write_table

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DIGITS = 5


@dataclass(frozen=True)
class SeriesDonor:
    """A gauge behind a series: its mean kriging weight, and the days on which it was used."""

    code: str
    name: str
    distance_km: float
    area_km2: float
    weight: float
    days: int


@dataclass(frozen=True, eq=False)
class EstimatedSeries(Result):
    """A site's record. ``to_frame()`` has ``flow_m3s``, its bounds and its source by date.

    Attributes
    ----------
    site : Site
        The site. Its ``measured`` tells how a measured record was weighted.
    atlas : str
        The name of the atlas.
    period : Period
        The years of the series.
    area_km2 : float
        The drainage area, in km².
    mean_flow_m3s : Estimate
        The mean flow in the atlas's period, as ``site`` gives it.
    record : TimeSeries
        The flows in m³/s, with their 90% band.
    donors : tuple of SeriesDonor
        The gauges that were used, the weightiest first.
    assumptions, warnings : tuple of str
        What the series rests on, and what is doubtful.
    """

    site: Site
    atlas: str
    period: Period
    area_km2: float
    mean_flow_m3s: Estimate
    record: TimeSeries
    donors: tuple[SeriesDonor, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    _index = "date"

    def _columns(self) -> dict[str, Any]:
        return self.record.columns()

    def year_by_month(self) -> dict[str, list[Any]]:
        """Mean flows in m³/s: a row a year, then the lowest, the mean and the highest."""
        months = Months.of(self.record, self.period)
        table = np.column_stack([months.monthly("none"), months.annual("none")])
        table = np.vstack([table, table.min(axis=0), table.mean(axis=0), table.max(axis=0)])
        names = [*np.roll(_MONTHS, 1 - self.period.start_month).tolist(), "year"]
        flows = {f"{n}_m3s": _rounded(q, 4).tolist() for n, q in zip(names, table.T, strict=True)}
        return {"year": [*self.period.years.tolist(), "minimum", "mean", "maximum"], **flows}

    def to_json(self) -> dict[str, Any]:
        """What ``series --json`` prints: all but the flows."""
        content = {
            "lat": self.site.lat,
            "lon": self.site.lon,
            "atlas": self.atlas,
            "period": str(self.period),
            "step": self.record.step,
            "area_km2": self.area_km2,
            "mean_flow_m3s": self.mean_flow_m3s,
            "series_mean_m3s": float(self.record.values.mean()),
            "measured": self.site.measured and self.site.measured.to_json(),
            "donors": self.donors,
            "assumptions": self.assumptions,
            "warnings": self.warnings,
        }
        return dict(plain(content))

    def write(self, path: Path | str, overwrite: bool = False) -> None:
        """Save the series as .csv; or as .xlsx, with the year-by-month table, donors and notes."""
        check_suffix(Path(path), ".csv", ".xlsx")
        flows = self.record.apply(lambda values: _rounded(values, _DIGITS)).columns()
        flows["date"] = flows["date"].astype("M8[D]")
        if Path(path).suffix.lower() == ".csv":
            write_table(Path(path), flows, overwrite)
            return
        donors = {f.name: [getattr(d, f.name) for d in self.donors] for f in fields(SeriesDonor)}
        sheets: dict[str, Any] = {"series": flows, "year by month": self.year_by_month()}
        write_workbook(Path(path), sheets | {"donors": donors, "notes": self._notes()}, overwrite)

    def _notes(self) -> dict[str, list[Any]]:
        mean = self.mean_flow_m3s
        rows = [
            *(("lat", self.site.lat), ("lon", self.site.lon), ("area_km2", self.area_km2)),
            *(("atlas", self.atlas), ("period", str(self.period)), ("mean_flow_m3s", mean.value)),
            *(("mean_flow_m3s_low", mean.low), ("mean_flow_m3s_high", mean.high)),
            *(("assumption", text) for text in self.assumptions),
            *(("warning", text) for text in self.warnings),
        ]
        return {"item": [name for name, _ in rows], "value": [value for _, value in rows]}


def _rounded(values: Any, digits: int) -> Any:
    """To so many significant digits."""
    return np.array([float(f"{value:.{digits}g}") for value in values.tolist()])
