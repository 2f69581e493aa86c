"""The ``stats`` command: daily records to a table of gauge statistics."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.errors import InputError
from regiotool.flows.network.network import GaugeStatistics, Network
from regiotool.formats.files.names import safe_stems
from regiotool.formats.files.output import check_outputs, check_suffix, new_file
from regiotool.formats.points.reader import Points, read_points
from regiotool.formats.records.daily import Inputs, input_list
from regiotool.formats.tables.frames import Input, is_path
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.writer import write_table
from regiotool.messages import Message
from regiotool.workflows.records.network import DEFAULT_SETTINGS, RecordSettings, load_network

_WHOLE_NUMBERS = ("filled_days", "missing_days", "break_year")
_SCREENING_FILES = ("coverage.csv", "coverage.png")


@dataclass(frozen=True, eq=False)
class StatsResult(Result):
    """The statistics of a network of gauges, and an account of every gauge and day.

    Attributes
    ----------
    statistics : GaugeStatistics
        The ``codes``, the ``columns`` by name with flows in L/s/km², the ``donors`` and ``period``.
    dropped : dict
        Why each gauge was left out, by code.
    days_read : dict
        The days in the matched gauges' files, by kind.
    days_used : dict
        The same days by what became of them, and the period's gaps.
    warnings : tuple of str
        What needs a second look.
    table : dict
        The columns that ``output`` and ``to_frame()`` hold, with a row for each gauge kept.
    """

    statistics: GaugeStatistics
    dropped: dict[str, str]
    days_read: dict[str, int]
    days_used: dict[str, int]
    warnings: tuple[Message, ...]
    table: dict[str, Collection[Any]]

    def _columns(self) -> dict[str, Collection[Any]]:
        return self.table

    def summary(self) -> dict[str, Any]:
        """All but the table itself."""
        donors = self.statistics.donors
        return {
            "period": str(self.statistics.period),
            "year_start": self.statistics.period.start_month,
            "gauges": self.statistics.codes,
            "dropped": self.dropped,
            "days_read": self.days_read,
            "days_used": self.days_used,
            "donors": {code: [asdict(donor) for donor in donors[code]] for code in donors},
            "warnings": self.warnings,
        }


def gauge_statistics(
    flows: Inputs,
    gauges: Input,
    output: Path | str | None = None,
    settings: RecordSettings = DEFAULT_SETTINGS,
    *,
    screening: Path | str | None = None,
    crs: str | None = None,
    read_options: ReadOptions = AUTO,
    overwrite: bool = False,
    progress: Progress = silent,
) -> StatsResult:
    """Screen daily records, fill them to one period, and give each gauge's statistics.

    Parameters
    ----------
    flows : path, Series or DataFrame, or a list of them
        Daily flows, in m³/s unless they state another unit. A path is a file, folder or zip.
    gauges : path, DataFrame or GeoDataFrame
        Each gauge's ``code``, position and ``area_km2``.
    output : path, optional
        A CSV file to write the table to.
    settings : RecordSettings, optional
        The base period, the filling of gaps and the system's energy.
    screening : path, optional
        A folder to write the charts of coverage and homogeneity to.
    crs : str, optional
        The coordinate system of ``gauges``, where that table states none.
    read_options : ReadOptions, optional
        What a file leaves open, such as its decimal mark or unit of flow.
    overwrite : bool
        Whether existing outputs may be replaced.
    progress : callable, optional
        Called with the step's name, the units done and the total.

    Returns
    -------
    StatsResult
        Its ``to_frame()`` has a row a gauge, with flows in L/s/km², and can be given to
        ``build_atlas``. Its ``summary()`` is what ``stats --json`` prints.

    Raises
    ------
    InputError
        If an input cannot be read, no gauge has both a row and enough years, or an output exists.

    Examples
    --------
    >>> import pandas as pd
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> examples = DATA_DIR / "examples"
    >>> gauge = {"code": ["flows"], "lat": [-26.7], "lon": [-53.2], "area_km2": [640]}
    >>> table = rt.gauge_statistics(examples / "flows.csv", pd.DataFrame(gauge)).to_frame()
    >>> table[["years", "mlt", "q95"]].round(1)
       years   mlt  q95
    0   30.0  40.9  8.4
    """
    flows = input_list(flows)
    output, screening = (None if path is None else Path(path) for path in (output, screening))
    check_suffix(output, ".csv")
    points = read_points(gauges, crs, read_options)
    charts = _chart_paths(screening, points.codes) if screening else {}
    others = [screening / name for name in _SCREENING_FILES] if screening else []
    outputs = [*filter(None, [output]), *others, *charts.values()]
    _refuse_records(outputs, [Path(each) for each in flows if is_path(each)])
    check_outputs(outputs, overwrite, [*flows, gauges, settings.system_energy])

    loaded = load_network(flows, points, settings, read_options, progress=progress)
    statistics = loaded.network.statistics(progress=progress)
    table = _table(points, loaded.rows[statistics.rows], statistics)
    if output is not None:
        write_table(output, table, overwrite)
    if screening:
        _write_coverage(screening, loaded.network, statistics, overwrite)
        kept = {code: charts[code] for code in statistics.codes}
        _write_homogeneity(kept, loaded.network, overwrite, progress)
    return StatsResult(
        statistics,
        loaded.dropped | statistics.dropped,
        loaded.counts,
        days_used(loaded.network, statistics),
        (*points.warnings, *loaded.warnings, *statistics.warnings),
        table,
    )


def _chart_paths(folder: Path, codes: Iterable[str]) -> dict[str, Path]:
    if folder.exists() and not folder.is_dir():
        raise InputError.of("network.screening_is_file", folder=folder)
    return {code: folder / f"homogeneity_{stem}.png" for code, stem in safe_stems(codes).items()}


def _refuse_records(outputs: Iterable[Path], flows: Sequence[Path]) -> None:
    """A file that is already in a folder of records may be one of them."""
    for path in filter(Path.exists, outputs):
        if any(folder.resolve() in path.resolve().parents for folder in flows):
            raise InputError.of("network.output_among_records", path=path)


def _table(
    points: Points, rows: Collection[int], statistics: GaugeStatistics
) -> dict[str, Collection[Any]]:
    table: dict[str, Collection[Any]] = {
        "code": statistics.codes,
        "name": [points.names[row] for row in rows],
        "lat": points.lonlat[list(rows), 1],
        "lon": points.lonlat[list(rows), 0],
        "area_km2": points.area_km2[list(rows)],
        **statistics.columns,
    }
    for name in _WHOLE_NUMBERS:
        table[name] = [None if np.isnan(value) else int(value) for value in table[name]]
    table["period"] = [str(statistics.period)] * len(rows)
    table["donors"] = [
        " + ".join(f"{donor.code} ({donor.days} days)" for donor in statistics.donors[code])
        for code in statistics.codes
    ]
    return table


def days_used(network: Network, statistics: GaugeStatistics) -> dict[str, int]:
    """What became of the days that were read, and of the gaps in the period."""
    days = network.days_by_year[statistics.rows]
    inside = np.isin(network.span.years, statistics.period.years)
    return {
        "observed": int(days[:, inside].sum()),
        "filled": int(statistics.columns["filled_days"].sum()),
        "missing": int(statistics.columns["missing_days"].sum()),
        "outside_period": int(days[:, ~inside].sum()),
        "of_dropped_gauges": int(network.days_by_year.sum() - days.sum()),
    }


def _write_coverage(
    folder: Path, network: Network, statistics: GaugeStatistics, overwrite: bool
) -> None:
    from regiotool.report.figures.screening import coverage_png

    table, chart = (folder / name for name in _SCREENING_FILES)
    years, days = network.span.years, network.days_by_year
    by_year = {str(year): column for year, column in zip(years, days.T, strict=True)}
    write_table(table, {"code": network.codes, **by_year}, overwrite)
    share = days / np.diff(network.span.year_starts).astype(int)
    with new_file(chart, overwrite) as scratch:
        scratch.write_bytes(coverage_png(network.codes, years, share, statistics.period))


def _write_homogeneity(
    charts: dict[str, Path], network: Network, overwrite: bool, progress: Progress
) -> None:
    from regiotool.report.figures.screening import homogeneity_png

    for done, (code, path) in enumerate(charts.items(), 1):
        title = f"Gauge {code}: observed annual mean flow"
        with new_file(path, overwrite) as scratch:
            scratch.write_bytes(homogeneity_png(title, network.homogeneity(code), "m³/s"))
        progress("Charts", done, len(charts))
