"""Daily records from files, folders and zips as users download them, or from pandas."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, pairwise
from pathlib import Path

import numpy as np

from regiotool.base.processes import shared
from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError, listing
from regiotool.flows.record import Quantity, TimeSeries
from regiotool.formats.files.archives import Source, each_source
from regiotool.formats.records.merging import merge
from regiotool.formats.records.readings import Counts, OneRecord, Readings, Request, Station
from regiotool.formats.records.recognition import read_sheet, read_source
from regiotool.formats.tables.frames import Input, frame_sheet, input_name, is_path
from regiotool.formats.tables.gauge_codes import code_key, match_codes
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message

Inputs = Input | Iterable[Input]

FRAME_CODE = "series"  # of a gauge in memory whose table names none
_BYTES_A_BATCH, _BYTES_WORTH_SHARING = 32e6, 5e6


@dataclass(frozen=True, eq=False)
class RecordSet:
    """Each gauge's record, counts and station, by code, and the files that held no records."""

    records: dict[str, TimeSeries]
    counts: dict[str, Counts]
    stations: dict[str, Station]
    skipped: tuple[str, ...]
    warnings: tuple[Message, ...]


@dataclass(frozen=True, eq=False)
class GaugeReadings:
    """The readings of each gauge, by ``code_key``, before they are merged."""

    source: str
    gauges: dict[str, list[Readings]]
    skipped: tuple[str, ...]
    warnings: tuple[Message, ...]

    def one(self, code: str | None) -> list[Readings]:
        """The readings of the gauge with a code or name, or of the only gauge."""
        stations = [parts[0].station for parts in self.gauges.values()]
        codes = listing(station.code for station in stations)
        if code is None and len(stations) > 1:
            raise InputError.of("records.several_gauges", source=self.source, codes=codes)
        if code is None:
            return next(iter(self.gauges.values()))
        by_name = [code_key(s.code) for s in stations if key(code) in (key(s.name), key(s.code))]
        wanted = by_name[0] if len(by_name) == 1 and key(code) else code_key(code)
        if wanted not in self.gauges and (matched := match_stations([code], stations)):
            wanted = code_key(matched[code])
        if wanted not in self.gauges:
            raise InputError.of("records.unknown_gauge", source=self.source, code=code, codes=codes)
        return self.gauges[wanted]


def match_stations(codes: Iterable[str], stations: Iterable[Station]) -> dict[str, str]:
    """For each code that has one, its station's code: by that code, or else by an alias."""
    codes, stations = list(codes), list(stations)
    matches = match_codes(codes, [station.code for station in stations])
    taken = set(matches.values())
    by_alias: dict[str, set[str]] = {}
    for station in (station for station in stations if station.code not in taken):
        for alias in station.aliases:
            by_alias.setdefault(code_key(alias), set()).add(station.code)
    for code in (code for code in codes if code not in matches):
        if len(found := by_alias.get(code_key(code), set()) - taken) == 1:
            matches[code] = found.pop()
            taken.add(matches[code])
    return {code: matches[code] for code in codes if code in matches}


def read_records(
    paths: Inputs | Iterable[Source],
    quantity: Quantity = "flow",
    options: ReadOptions = AUTO,
    progress: Progress = silent,
    area_km2: Mapping[str, float] | None = None,
) -> RecordSet:
    """Read every gauge: m³/s for flow, mm for rain. Files of one gauge are joined.

    A ``Source`` is a file's content in memory. ``area_km2``, by code, converts the files that give
    flow per unit of area.
    """
    gathered, given = gather(paths, Request(quantity, options), progress), area_km2 or {}
    matches = match_stations(given, (parts[0].station for parts in gathered.gauges.values()))
    areas = {code_key(theirs): given[ours] for ours, theirs in matches.items()}
    records, counts, stations, warnings = {}, {}, {}, list(gathered.warnings)
    for gauge in list(gathered.gauges):
        one = merge(_daily(gathered.gauges.pop(gauge)), quantity, areas.get(gauge))
        code = one.station.code
        records[code], counts[code], stations[code] = one.record, one.counts, one.station
        warnings += one.warnings
    return RecordSet(records, counts, stations, gathered.skipped, tuple(dict.fromkeys(warnings)))


def read_record(
    path: Inputs,
    code: str | None = None,
    quantity: Quantity = "flow",
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
) -> OneRecord:
    """Read the only gauge of a file, folder or zip, or the one that ``code`` names."""
    gathered = gather(path, Request(quantity, options, code))
    return merge(_daily(gathered.one(code)), quantity, area_km2, gathered.warnings)


def check_area_used(source: Input, area_km2: float | None, used: bool) -> None:
    """Refuse an area that converted no flow."""
    if area_km2 is not None and not used:
        raise InputError.of("records.idle_area", source=input_name(source))


def _daily(parts: list[Readings]) -> list[Readings]:
    for part in parts:
        if part.monthly:
            raise InputError.of("records.monthly_not_daily", source=part.source)
    return parts


def input_list(inputs: Inputs) -> list[Input]:
    """One file or frame, or several, as a list."""
    is_one = is_path(inputs) or hasattr(inputs, "keys") or not isinstance(inputs, Iterable)
    return [inputs] if is_one else list(inputs)  # type: ignore[arg-type]


def gather(
    paths: Inputs | Iterable[Source], request: Request, progress: Progress = silent
) -> GaugeReadings:
    """Read the files, then the frames. A file of another kind is skipped unless it was named."""
    listed: list[Input | Source] = [*input_list(paths)]
    loaded = [each for each in listed if isinstance(each, Source)]
    given = [each for each in listed if not isinstance(each, Source)]
    parts: list[Readings] = []
    gauges: dict[str, list[Readings]] = {}
    skipped: dict[str, str] = {}
    files = each_source([Path(each) for each in given if is_path(each)], progress)
    for source, found in _read_each(chain(files, loaded), request):
        if isinstance(found, str):
            skipped[source.label] = found
        else:
            parts += found
    for number, frame in enumerate((each for each in given if not is_path(each)), 1):
        own_code = FRAME_CODE if number == 1 else f"{FRAME_CODE}_{number}"
        parts += read_sheet(frame_sheet(frame), own_code, request)
    for part in _namesakes_apart(parts):
        gauges.setdefault(code_key(part.station.code), []).append(part)
    in_order = sorted(gauges, key=lambda gauge: gauge.zfill(20) if gauge.isdigit() else gauge)
    filled = {g: gauges[g] for g in in_order if any(len(p.values) for p in gauges[g])}
    label = listing([*map(input_name, given), *(source.label for source in loaded)], 3)
    if not filled:
        reason = _why_nothing([part for part, *_ in gauges.values()], list(skipped.values()))
        raise InputError.of(
            "records.no_values", label=label, quantity=request.quantity, reason=reason
        )
    empty = [gauges[gauge][0].station.code for gauge in gauges if gauge not in filled]
    warnings = left_out(list(skipped), empty) + _own_units(filled, request.options.unit)
    return GaugeReadings(label, filled, tuple(skipped), warnings)


def _read_each(
    sources: Iterator[Source], request: Request
) -> Iterator[tuple[Source, list[Readings] | str]]:
    """Many files are shared with the helper processes, a batch at a time to bound the memory."""
    work = partial(_readings_or_reason, request)
    while True:
        batch, size = [], 0
        while size < _BYTES_A_BATCH and (source := next(sources, None)):
            batch.append(source)
            size += len(source.data)
        if not batch:
            return
        spread = shared if size > _BYTES_WORTH_SHARING else map
        yield from zip(batch, spread(work, batch), strict=True)


def _readings_or_reason(request: Request, source: Source) -> list[Readings] | str:
    try:
        return read_source(source, request)
    except OtherKindError as error:
        if source.named:
            raise
        return error.message


def _namesakes_apart(parts: list[Readings]) -> list[Readings]:
    """Files that disagree under one column name, such as Qmed, are gauges named by their files."""
    by_name: dict[str, list[int]] = {}
    for place, part in enumerate(parts):
        station = part.station
        if station.aliases and station.code in part.column and not station.code[-4:].isdigit():
            by_name.setdefault(station.code, []).append(place)
    for places in by_name.values():
        if any(_disagree(parts[a], parts[b]) for a, b in pairwise(places)):
            for place in places:
                station = parts[place].station
                parts[place] = replace(
                    parts[place], station=replace(station, code=station.aliases[-1])
                )
    return parts


def _disagree(one: Readings, other: Readings) -> bool:
    """Whether most of the dates that two files share have other values."""
    _, here, there = np.intersect1d(one.dates, other.dates, return_indices=True)
    return 2 * int(np.isclose(one.values[here], other.values[there], 0.01).sum()) < len(here)


def _why_nothing(empty: list[Readings], reasons: list[str]) -> str:
    """That the right file is empty says more than that the others are of other kinds."""
    if empty:
        remarks = [w for w in empty[0].warnings if w.code == "records.made_daily"]
        codes, source = listing(part.station.code for part in empty), empty[0].source
        return remarks[0] if remarks else Message("records.only_blanks", codes=codes, source=source)
    headed = [text for text in reasons if getattr(text, "code", "") == "records.only_header"]
    return next(iter(headed + reasons), Message("records.incomplete_download"))


def _own_units(gauges: dict[str, list[Readings]], unit: str | None) -> tuple[Message, ...]:
    sources = {part.source for parts in gauges.values() for part in parts if part.unit != unit}
    notice = Message("records.own_units", names=listing(sorted(sources), 3))
    return (notice,) if unit and sources else ()


def left_out(files: list[str], gauges: list[str]) -> tuple[Message, ...]:
    """Name the files of other kinds, and the gauges without a value."""
    of_files = Message(
        "records.other_files",
        count=len(files),
        names=listing((Path(file).name for file in files), 5),
    )
    of_gauges = Message("records.empty_gauges", count=len(gauges), codes=listing(gauges))
    return (of_files,) * bool(files) + (of_gauges,) * bool(gauges)
