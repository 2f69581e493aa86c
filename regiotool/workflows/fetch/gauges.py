"""``fetch flows`` and ``fetch rain``: ANA's gauges and their daily records."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.errors import InputError, ServiceError, listing
from regiotool.flows.record import Period, Quantity
from regiotool.formats.records.merging import merge
from regiotool.messages import Message
from regiotool.services.ana.inventory import ListedGauge
from regiotool.services.ana.login_service import LoginService, has_login
from regiotool.services.ana.open_service import OpenService
from regiotool.workflows.fetch.day_rows import VALUE_COLUMNS, day_rows
from regiotool.workflows.fetch.gauge_folder import GaugeFolder
from regiotool.workflows.fetch.region import Circle
from regiotool.workflows.fetch.selection import Ana, Findings, GaugeSelection

Codes = Iterable[str | int] | str | int


@dataclass(frozen=True)
class FetchedGauge:
    """A gauge of the inventory. ``years`` is its days with a value over 365.25."""

    code: str
    name: str
    river: str
    lat: float | None
    lon: float | None
    area_km2: float | None
    distance_km: float | None
    operating: bool | None
    first_day: str | None = None
    last_day: str | None = None
    years: float | None = None


@dataclass(frozen=True)
class FetchedGauges(Result):
    """The gauges that were listed or fetched.

    Attributes
    ----------
    folder : Path or None
        Where they were written. None for a list.
    gauges : tuple
        Each has ``code``, ``name``, ``river``, ``lat``, ``lon``, ``area_km2``, ``distance_km`` and
        ``operating``; once fetched, also ``first_day``, ``last_day`` and ``years``.
    years : float
        The years of data at all of them.
    without_data : tuple of str
        The codes for which ANA has no values.
    failed : dict
        Why a gauge, or the list of a state, could not be fetched, by its code.
    source, url, date, credit : str
        The service, the day of the oldest download, and the credit to give.
    warnings : tuple of str
        What was left out, and doubts about the records.
    """

    folder: Path | None
    gauges: tuple[FetchedGauge, ...]
    years: float
    without_data: tuple[str, ...]
    failed: dict[str, str]
    source: str
    url: str
    date: str
    credit: str
    warnings: tuple[str, ...]

    def _columns(self) -> dict[str, Any]:
        return {f.name: [getattr(row, f.name) for row in self.gauges] for f in fields(FetchedGauge)}


def fetch_flows(
    folder: Path | str | None,
    codes: Codes = (),
    near: tuple[float, float] | None = None,
    radius_km: float | None = None,
    state: Iterable[str] | str | None = None,
    *,
    period: str | None = None,
    refresh: bool = False,
    overwrite: bool = False,
    progress: Progress = silent,
) -> FetchedGauges:
    """Download ANA's daily flows, with a table of the gauges.

    HidroWebService is asked if ``REGIOTOOL_ANA_USER`` and ``REGIOTOOL_ANA_PASSWORD`` are set, and
    otherwise ANA's open service.

    Parameters
    ----------
    folder : path or None
        Gets ``gauges.csv``, ``sources.json`` and a file a gauge in ``flows/``. An earlier download
        there is added to. With None, the gauges are only listed.
    codes : str, int or a list of them
        The gauges, by code.
    near, radius_km : (lat, lon), float
        Or else those within a circle, in degrees and km.
    state : str or list of str
        Or else those of a state, such as "SC".
    period : str, optional
        These years alone, such as "1977-2006".
    refresh : bool
        Whether to ask again for what is cached.
    overwrite : bool
        Whether to replace files that are not as ``fetch`` wrote them.
    progress : callable, optional
        Called with a step's name, the units done and their total.

    Returns
    -------
    FetchedGauges
        The gauges and their years, the source and its credit.

    Raises
    ------
    InputError
        If the selection is unclear or holds no data, or a file of the user's is in the way.
    ServiceError
        If anything could not be fetched. The rest is written first, and is the error's ``partial``.

    Examples
    --------
    >>> import regiotool as rt
    >>> listed = rt.fetch_flows(None, near=(-26.90, -49.55), radius_km=50)
    >>> bool(listed.to_frame()["distance_km"].max() <= 50)
    True
    """
    selection = GaugeSelection.of(codes, Circle.of(near, radius_km), state)
    return _fetch("flow", folder, selection, period, refresh, overwrite, progress)


def fetch_rain(
    folder: Path | str | None,
    codes: Codes = (),
    near: tuple[float, float] | None = None,
    radius_km: float | None = None,
    state: Iterable[str] | str | None = None,
    *,
    period: str | None = None,
    refresh: bool = False,
    overwrite: bool = False,
    progress: Progress = silent,
) -> FetchedGauges:
    """Download ANA's daily rain, with a table of the rain gauges.

    Parameters
    ----------
    folder : path or None
        Gets ``gauges.csv``, ``sources.json`` and a file a gauge in ``rain/``. With None, the gauges
        are only listed.
    codes, near, radius_km, state, period, refresh, overwrite, progress
        As for ``fetch_flows``.

    Returns
    -------
    FetchedGauges
        The gauges and their years, the source and its credit.

    Raises
    ------
    InputError
        If the selection is unclear or holds no data, or a file of the user's is in the way.
    ServiceError
        If anything could not be fetched. The rest is written first, and is the error's ``partial``.

    Examples
    --------
    >>> import regiotool as rt
    >>> len(rt.fetch_rain(None, state="SC").gauges) > 0
    True
    """
    selection = GaugeSelection.of(codes, Circle.of(near, radius_km), state)
    return _fetch("rain", folder, selection, period, refresh, overwrite, progress)


def _fetch(
    quantity: Quantity,
    path: Path | str | None,
    selection: GaugeSelection,
    period: str | None,
    refresh: bool,
    overwrite: bool,
    progress: Progress,
) -> FetchedGauges:
    years = None if period is None else Period.parse(period)
    ana: Ana = (LoginService if has_login() else OpenService)(quantity, refresh)
    folder = None if path is None else GaugeFolder(Path(path), quantity, overwrite)
    with ana.client:
        found = selection.find(ana, progress)
        rows = {gauge.code: _row(gauge, selection) for gauge in found.gauges}
        if folder is None:
            kept = [rows[gauge.code] for gauge in found.gauges if gauge != ListedGauge(gauge.code)]
        else:
            try:
                kept = list(_download(ana, found, rows, years, folder, progress))
            finally:
                folder.save()
    empty = sorted(rows.keys() - {row.code for row in kept} - found.failed.keys())
    result = FetchedGauges(
        folder=None if path is None else Path(path),
        gauges=tuple(kept),
        years=round(sum(row.years or 0.0 for row in kept), 2),
        without_data=tuple(empty),
        failed={code: error.message for code, error in found.failed.items()},
        warnings=(*found.warnings, *_gaps(kept, empty, quantity), *ana.client.warnings),
        **vars(ana.client.provenance),
    )
    if found.failed:
        raise _failure(result, ana)
    if not kept and empty:
        raise InputError.of("fetch.no_data", quantity=quantity, codes=listing(empty))
    if not kept:
        raise InputError.of("fetch.no_gauges", quantity=quantity)
    return result


def _row(gauge: ListedGauge, selection: GaugeSelection) -> FetchedGauge:
    place = gauge.lat, gauge.lon, gauge.area_km2, selection.distance_km(gauge)
    return FetchedGauge(gauge.code, gauge.name, gauge.river, *place, gauge.operating)


def _download(
    ana: Ana,
    found: Findings,
    rows: dict[str, FetchedGauge],
    period: Period | None,
    folder: GaugeFolder,
    progress: Progress,
) -> Iterator[FetchedGauge]:
    """Write each record as it comes. A gauge that fails is noted, and the next one is asked."""
    for done, gauge in enumerate(found.gauges):
        progress("Fetching gauges", done, len(found.gauges))
        try:
            parts = ana.readings(gauge, period, progress)
        except ServiceError as error:
            found.failed[gauge.code] = error
            continue
        if not parts:
            continue
        found.warnings += merge(parts, ana.quantity, None).warnings
        days = day_rows(parts, ana.quantity, period)
        if not len(dates := days["date"][np.isfinite(days[VALUE_COLUMNS[ana.quantity]])]):
            continue
        first, last = map(str, dates[[0, -1]])
        years = round(len(dates) / 365.25, 2)
        row = replace(rows[gauge.code], first_day=first, last_day=last, years=years)
        if not folder.add(vars(row) | vars(ana.client.provenance), days):
            found.warnings.append(Message("fetch.kept_edit", code=gauge.code))
        yield row
    progress("Fetching gauges", len(found.gauges), len(found.gauges))


def _gaps(kept: Sequence[FetchedGauge], empty: Sequence[str], quantity: str) -> Iterator[Message]:
    if empty:
        yield Message("fetch.empty", count=len(empty), quantity=quantity, codes=listing(empty))
    if unplaced := listing(row.code for row in kept if row.lat is None):
        yield Message("fetch.no_position", codes=unplaced)
    if quantity == "flow" and (codes := listing(r.code for r in kept if r.area_km2 is None)):
        yield Message("fetch.no_area", codes=codes)


def _failure(result: FetchedGauges, ana: Ana) -> ServiceError:
    cause = next(iter(result.failed.values()))
    if isinstance(ana, OpenService) and not result.gauges:
        cause = Message("fetch.try_login", cause=cause)
    error = ServiceError.of("fetch.failed", codes=listing(result.failed), cause=cause)
    error.partial = result
    return error
