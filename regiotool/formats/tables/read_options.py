"""What a user may say about a file that does not say it itself."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass

from regiotool.errors import InputError
from regiotool.formats.tables.units import FLOW_UNITS, flow_unit

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECIMALS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """What a file leaves open.

    Each option settles a doubt, and gives way where a file's content leaves none. So one set of
    options serves every file of a command.

    Attributes
    ----------
    encoding : str, optional
        Of text that is not UTF-8, such as "cp1252".
    delimiter : str, optional
        One sign, or "comma", "semicolon", "tab" or "space".
    decimal : str, optional
        "point" or "comma".
    date_format : str, optional
        "dmy", "mdy" or "ymd", or a pattern such as "DD/MM/YYYY".
    sheets : tuple of str
        The sheets of a workbook, or the layers of points, to read.
    unit : str, optional
        Of flows whose header names none, such as "L/s". By default m³/s.
    date_column, value_column : str, optional
        The columns of a record whose layout is not recognised: each a name, or a number from 1.

    Examples
    --------
    >>> ReadOptions(date_format="DD/MM/YYYY", decimal="comma").date_format
    'dmy'
    """

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    sheets: tuple[str, ...] = ()
    unit: str | None = None
    date_column: str | None = None
    value_column: str | None = None

    def __post_init__(self) -> None:
        checks: dict[str, Callable[[str], str]] = {
            "encoding": _encoding,
            "delimiter": _delimiter,
            "decimal": _decimal,
            "date_format": _date_order,
            "unit": _unit,
            "date_column": str,
            "value_column": str,
        }
        for name, check in checks.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, check(getattr(self, name)))


def _encoding(text: str) -> str:
    try:
        "a".encode(text)
    except (LookupError, ValueError):
        raise InputError.of("tables.bad_encoding", text=text) from None
    return codecs.lookup(text).name


def _delimiter(text: str) -> str:
    delimiter = _DELIMITERS.get(text.lower(), text)
    if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n':
        raise InputError.of("tables.bad_delimiter", text=text)
    return delimiter


def _decimal(text: str) -> str:
    if text.lower() not in _DECIMALS:
        raise InputError.of("tables.bad_decimal", text=text)
    return _DECIMALS[text.lower()]


def _date_order(text: str) -> str:
    letters = re.sub("[^a-z]", "", text.lower().split(" %h")[0]).replace("a", "y")
    order = re.sub(r"(.)\1+", r"\1", letters).replace("b", "m")
    if order not in ("dmy", "mdy", "ymd"):
        raise InputError.of("tables.bad_date_format", text=text)
    return order


def _unit(text: str) -> str:
    unit = flow_unit(text)
    if unit is None:
        raise InputError.of("tables.bad_flow_unit", text=text, names=", ".join(FLOW_UNITS))
    return unit


AUTO = ReadOptions()
