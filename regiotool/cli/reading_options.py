"""The options that settle what a user's file leaves open. They serve every file of a command."""

from dataclasses import astuple, dataclass, replace
from typing import Annotated

import typer

from regiotool.formats.tables.read_options import ReadOptions

GaugeCode = Annotated[
    str | None,
    typer.Option(
        "--gauge",
        metavar="CODE",
        help="The gauge, column or NEWAVE station to use, where the file holds several.",
    ),
]
RecordArea = Annotated[
    float | None,
    typer.Option("--area", metavar="KM2", help="Drainage area, for flows in mm/day or L/s/km²."),
]


@dataclass(frozen=True)
class TableFlags:
    """For commands whose tables hold no dates."""

    encoding: Annotated[
        str | None,
        typer.Option(
            "--encoding", metavar="NAME", help="Code page of text that is not Unicode: cp1251, ..."
        ),
    ] = None
    delimiter: Annotated[
        str | None,
        typer.Option(
            "--delimiter", metavar="SIGN", help="What separates columns, if it is not detected."
        ),
    ] = None
    decimal: Annotated[
        str | None,
        typer.Option(
            "--decimal", metavar="point|comma", help="Decimal mark, where 1.234 leaves it open."
        ),
    ] = None
    sheet: Annotated[
        list[str] | None,
        typer.Option(
            "--sheet",
            metavar="NAME",
            help="Sheet of a workbook, or layer of points, to read. May be repeated.",
        ),
    ] = None

    @property
    def given(self) -> bool:
        """Whether any of the options was given."""
        return any(astuple(self))

    def options(self) -> ReadOptions:
        """The options as the readers take them."""
        sheets = tuple(self.sheet or ())
        return ReadOptions(self.encoding, self.delimiter, self.decimal, sheets=sheets)


@dataclass(frozen=True)
class RainFlags(TableFlags):
    """For commands that read records of rain."""

    date_format: Annotated[
        str | None,
        typer.Option(
            "--date-format",
            metavar="dmy|mdy|ymd",
            help="Order of dates, where 01/02/2000 leaves it open.",
        ),
    ] = None
    date_column: Annotated[
        str | None,
        typer.Option(
            "--date-column",
            metavar="NAME|N",
            help="Column of a record's dates, by name or number, if it is not recognised.",
        ),
    ] = None
    value_column: Annotated[
        str | None,
        typer.Option(
            "--value-column",
            metavar="NAME|N",
            help="Column of a record's values, by name or number, if it is not recognised.",
        ),
    ] = None

    def options(self) -> ReadOptions:
        return replace(
            super().options(),
            date_format=self.date_format,
            date_column=self.date_column,
            value_column=self.value_column,
        )


@dataclass(frozen=True)
class ReadFlags(RainFlags):
    """For commands that read records of flow."""

    flow_unit: Annotated[
        str | None,
        typer.Option(
            "--flow-unit",
            metavar="UNIT",
            help="Unit of flows whose file states none: m3/s (the default), l/s, cfs, mm/day, ...",
        ),
    ] = None

    def options(self) -> ReadOptions:
        return replace(super().options(), unit=self.flow_unit)
