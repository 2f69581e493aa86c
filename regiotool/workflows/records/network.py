"""From files of daily flows and a gauge table to a Network, for ``stats`` and ``build``."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np

from regiotool.base.arrays import Bools, Ints
from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError, listing
from regiotool.flows.network.network import Network, NetworkOptions
from regiotool.flows.record import Period
from regiotool.formats.points.reader import Points
from regiotool.formats.records.annual import read_system_energy, water_year_warnings
from regiotool.formats.records.daily import Inputs, match_stations, read_records
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message

NO_RECORD = "no record"
NOT_IN_TABLE = "not in the table"
RIVER = ("river", "rio", "river_name", "nome_rio", "rio_nome", "nome_do_rio")


@dataclass(frozen=True)
class RecordSettings:
    """How daily records become statistics.

    Attributes
    ----------
    period : str, optional
        The base period, such as "1977-2006". By default it runs from the first to the last year
        that has at least half as many observed days, over all gauges, as the best year.
    year_start : int
        The month in which years start, from 1 to 12.
    fill : bool
        Whether gaps are filled from neighbouring gauges.
    min_years : float
        Gauges with fewer years observed in the period are left out.
    system_energy : path, Series or DataFrame, optional
        The power system's inflow energy by year, in average MW.
    """

    period: str | None = None
    year_start: int = 1
    fill: bool = True
    min_years: float = NetworkOptions.min_years
    system_energy: Input | None = None

    def options(self, read_options: ReadOptions = AUTO) -> NetworkOptions:
        """Parse the period and read the system's file."""
        period = None if self.period is None else Period.parse(self.period, self.year_start)
        file = self.system_energy
        energy = None if file is None else read_system_energy(file, read_options)
        return NetworkOptions(period, self.year_start, self.fill, self.min_years, energy)


@dataclass(frozen=True, eq=False)
class LoadedNetwork:
    """The gauges that have both a record and a row, under the table's codes and in its order."""

    network: Network
    rows: Ints  # each gauge's row in the table
    dropped: dict[str, str]  # the reason, by code; the network's statistics may drop more
    counts: dict[str, int]  # days read from those gauges' files, by kind
    warnings: tuple[Message, ...]


DEFAULT_SETTINGS = RecordSettings()


def load_network(
    flows: Inputs,
    gauges: Points,
    settings: RecordSettings = DEFAULT_SETTINGS,
    read_options: ReadOptions = AUTO,
    nested: Bools | None = None,
    progress: Progress = silent,
) -> LoadedNetwork:
    """Read the records and join them to the table by code.

    ``nested`` says which rows of the table are on one river. Without it, a ``river`` column does.
    """
    options = settings.options(read_options)
    known = np.flatnonzero(np.isfinite(gauges.area_km2))
    areas = {gauges.codes[row]: float(gauges.area_km2[row]) for row in known}
    found = read_records(flows, "flow", read_options, progress, areas)
    matches = match_stations(gauges.codes, found.stations.values())
    if not matches:
        raise InputError.of(
            "network.no_matching_code",
            source=gauges.source,
            listed=listing(gauges.codes, most=12),
            found=listing(found.records, most=12),
        )
    rows = np.flatnonzero([code in matches for code in gauges.codes])
    records = [replace(found.records[theirs], code=ours) for ours, theirs in matches.items()]
    nested = _same_river_name(gauges) if nested is None else nested
    if nested is not None:
        nested = nested[np.ix_(rows, rows)]
    network = Network(records, gauges.lonlat[rows], gauges.area_km2[rows], options, nested)

    matched = set(matches.values())
    dropped = {code: NO_RECORD for code in gauges.codes if code not in matches}
    dropped |= {code: NOT_IN_TABLE for code in found.records if code not in matched}
    days = [asdict(found.counts[code]) for code in matches.values()]
    counts = {kind: sum(each[kind] for each in days) for kind in days[0]}
    warnings = (*found.warnings, *_warnings(dropped, gauges.source, settings))
    return LoadedNetwork(network, rows, dropped, counts, warnings)


def _same_river_name(gauges: Points) -> Bools | None:
    column = gauges.find(*RIVER)
    if column is None:
        return None
    names = np.array([key(name) for name in gauges.text(column)])
    return np.asarray((names == names[:, None]) & (names != ""))


def _warnings(
    dropped: Mapping[str, str], table: str, settings: RecordSettings
) -> Iterator[Message]:
    if codes := listing((code for code in dropped if dropped[code] == NO_RECORD), most=12):
        yield Message("network.no_record", gauges=codes)
    if codes := listing((code for code in dropped if dropped[code] == NOT_IN_TABLE), most=12):
        yield Message("network.no_row", table=table, gauges=codes)
    yield from water_year_warnings(settings.system_energy, settings.year_start)
