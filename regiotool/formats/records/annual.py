"""Tables with a row a year: annual rain, runoff, or a power system's inflow energy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError, listing
from regiotool.flows.record import Quantity, TimeSeries
from regiotool.formats.records.time_columns import has_only_years, parse_years, year_column
from regiotool.formats.tables import headers
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.table import Table, read_table
from regiotool.messages import Message

_EXPECTED = (*headers.YEAR, *headers.WATER_YEAR, *headers.DATE)
_ENERGY = ("energy_mw", "inflow_energy_mw", "energia_mw", "ena_mw", "ena_mwmed", "energy", "ena")


@dataclass(frozen=True, eq=False)
class AnnualTable:
    """Numeric columns by rising year, NaN where missing. The water year 1960/61 is 1960."""

    source: str
    years: Ints
    water_years: bool
    columns: dict[str, Floats]
    warnings: tuple[Message, ...]

    def series(self, name: str, quantity: Quantity) -> TimeSeries:
        """A column as a series whose years start in January, whatever their labels."""
        values = np.full(self.years[-1] - self.years[0] + 1, np.nan)
        values[self.years - self.years[0]] = self.columns[name]
        start = np.datetime64(f"{self.years[0]:04}-01")
        return TimeSeries(name, start, values, quantity, step="annual")

    def column(self, name: str | None = None, aliases: Sequence[str] = ()) -> Floats:
        """The column named; without a name, that of an alias or else the only one."""
        by_key = {headers.key(column): column for column in self.columns}
        for wanted in aliases if name is None else [name]:
            found = match_codes([wanted], self.columns).get(wanted, by_key.get(headers.key(wanted)))
            if found:
                return self.columns[found]
        if name is None and len(self.columns) == 1:
            return next(iter(self.columns.values()))
        fault = f"no column of numbers named {name}" if name else "several columns of numbers"
        mend = f"Keep one, or name it {aliases[0]}." if aliases and not name else "Choose one."
        raise InputError.of(
            "records.annual_columns",
            source=self.source,
            fault=fault,
            names=listing(self.columns),
            mend=mend,
        )


def is_annual(path: Input, options: ReadOptions = AUTO) -> bool:
    """Whether a file is a table with a row a year, and no months or days."""
    try:
        table, named = read_table(path, options, _EXPECTED, lenient=True), options.date_column
        dates = named and (table.find(named, any_unit=True) or table.column_at(named))
        return has_only_years(table) and (not dates or dates == year_column(table))
    except InputError:
        return False  # the reader of records will say what it is


def read_annual(path: Input, options: ReadOptions = AUTO) -> AnnualTable:
    """Read a table with a column of years, and a column for each series."""
    table = read_table(path, options, _EXPECTED)
    label = year_column(table) or table.require("year")
    years, spans = parse_years(table, label)
    order = np.argsort(years, kind="stable")
    for row in order[1:][np.diff(years[order]) == 0].tolist():
        raise InputError.of(
            "records.repeated_year", where=table.where(row), text=table.text(label)[row]
        )
    not_series = (label, table.find(*headers.YEAR), table.find(*headers.CODE[:3]))
    columns = {n: table.numbers(n) for n in table.numeric_columns() if n not in not_series}
    chosen = options.value_column and table.find(options.value_column, any_unit=True)
    if chosen and chosen in columns:  # else it is meant for another of the command's files
        columns = {chosen: columns[chosen]}
    if not columns:
        raise InputError.of("records.no_annual_values", source=table.source, label=label)
    coded = _negatives(table, columns)
    return AnnualTable(
        table.source,
        years[order],
        spans or label == table.find(*headers.WATER_YEAR, any_unit=True),
        {name: np.where(values < 0, np.nan, values)[order] for name, values in columns.items()},
        table.warnings + coded,
    )


def _negatives(table: Table, columns: dict[str, Floats]) -> tuple[Message, ...]:
    return tuple(
        Message(
            "records.negative_annual",
            source=table.source,
            count=int((values < 0).sum()),
            column=name,
        )
        for name, values in columns.items()
        if (values < 0).any()
    )


def read_system_energy(path: Input, options: ReadOptions = AUTO) -> dict[int, float]:
    """A power system's inflow energy in average MW, for each year that has a value."""
    table = read_annual(path, options)
    energy = table.column(aliases=_ENERGY)
    known = ~np.isnan(energy)
    return dict(zip(table.years[known].tolist(), energy[known].tolist(), strict=True))


def water_year_warnings(system_energy: Input | None, year_start: int) -> tuple[Message, ...]:
    """Warn where a system's years are paired with water years, which its file cannot confirm."""
    if system_energy is None or year_start == 1:
        return ()
    return (
        Message("records.system_water_years", file=input_name(system_energy), month=year_start),
    )
