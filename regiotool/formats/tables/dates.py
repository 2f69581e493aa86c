"""Dates as people write them. A column is read in one order, which its cells must prove."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from regiotool.base.arrays import Ints
from regiotool.errors import InputError
from regiotool.formats.tables.headers import key, unaccented
from regiotool.messages import Message

Days = NDArray[np.datetime64]

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, None)
}
_TIME = r"(?:[T\s,]+\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[AP]M|Z|UTC|[-+]\d\d:?\d*)?)?"
_NUMERIC_DATE = re.compile(rf"(\d{{1,4}})[-/. ](\d\d?)[-/. ](\d{{1,4}}){_TIME}", re.IGNORECASE)
_DAY_LIKE = re.compile(r"\d{1,4}([-/.])\w{1,9}\1\d{1,4}|\d\d? [^\W\d]{3,9} \d{4}")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)[.,\d]*)?(?:\s*([AP])M)?", re.IGNORECASE)
_STAMP = re.compile(r"(\d{4})(\d\d)(\d\d)[ T]?([012]\d):?([0-5]\d)(?::?[0-5]\d)?")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
# How far a cell's three numbers are understood.
_BAD, _KNOWN, _YEAR_LAST, _SHORT, _SHORT_YEAR = range(5)


def month_number(name: str) -> int | None:
    """The number of a month named in English, Portuguese or Spanish."""
    return _MONTHS.get(key(name))


def looks_like_date(cell: str) -> bool:
    """Whether a cell is written as a day, and could not be a plain number.

    >>> [looks_like_date(cell) for cell in ("1/jan/2001", "2001-01-31 07:00", "20010131", "1.5")]
    [True, True, False, False]
    """
    text = cell.strip()
    if len(text) > 40 or not _DAY_LIKE.match(text):
        return False
    return _split(text)[3] != _BAD


def seconds_of_day(cells: Sequence[str]) -> Ints:
    """The time of day in each cell, as it is written; 0 where there is none."""
    seconds = {}
    for cell in set(cells):
        if stamp := _STAMP.fullmatch(cell.strip()):
            seconds[cell] = 3600 * int(stamp[4]) + 60 * int(stamp[5])
        elif clock := _CLOCK.search(cell):
            hours = int(clock[1]) % 12 + 12 * (clock[4] in "Pp") if clock[4] else int(clock[1])
            seconds[cell] = 3600 * hours + 60 * int(clock[2]) + int(clock[3] or 0)
        elif serial := re.fullmatch(r"\s*(?:\d{4,5}|0)[.,](\d+)\s*", cell, re.ASCII):
            seconds[cell] = round(float(f"0.{serial[1]}") * 1440) * 60
    return np.array([seconds.get(cell, 0) for cell in cells], np.intp)


@dataclass(frozen=True, eq=False)
class Calendar:
    """Years, months and days. The day is 0 where only a month is named."""

    years: Ints
    months: Ints
    days: Ints
    century_guessed: bool = False

    @property
    def month_starts(self) -> Days:
        """Each date's month."""
        return np.array((self.years - 1970) * 12 + self.months - 1).astype("datetime64[M]")

    @property
    def dates(self) -> Days:
        """The dates, NaT for a day that its month does not have."""
        months = self.month_starts
        dates = months.astype("datetime64[D]") + np.maximum(self.days - 1, 0)
        return np.where(dates.astype("datetime64[M]") == months, dates, np.datetime64("NaT", "D"))

    @cached_property
    def is_monthly(self) -> bool:
        """Whether the dates stand for months: the same day of each, or the last of each."""
        if not self.days.any():
            return True
        last = (self.dates + 1).astype("datetime64[M]") != self.month_starts
        several = np.ptp(self.years * 12 + self.months) > 0
        return bool(several and (np.ptp(self.days) == 0 or last.all()))

    def at(self, places: Ints) -> "Calendar":
        """The dates at some places."""
        parts = self.years[places], self.months[places], self.days[places]
        return Calendar(*parts, self.century_guessed)


def parse_dates(
    cells: Sequence[str], where: Callable[[int], str], order: str | None, monthly: bool = False
) -> Calendar:
    """Read a column of dates. ``monthly`` says that each row is known to be a month."""
    distinct = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    texts = list(distinct)

    def refusal(place: int, cause: str) -> InputError:
        return InputError.of(
            "tables.bad_date",
            where=where(cells.index(texts[place])),
            text=texts[place][:40],
            cause=cause,
        )

    split = np.array([_split(text.strip()) for text in texts], dtype=np.intp).reshape(-1, 4)
    if _is_half_converted(split):
        raise refusal(
            int(np.argmax(split[:, 3] == _YEAR_LAST)),
            "stayed text where a spreadsheet converted other dates, and so it swapped their day "
            "and month. Use the file as it was before it was opened.",
        )
    readings = {name: _in_order(split, name) for name in _ORDERS}
    if not (split[:, 3] == _SHORT).any():
        del readings["ymd"]
    faults = {name: np.flatnonzero(_impossible(each)) for name, each in readings.items()}
    possible = {name: each for name, each in readings.items() if not len(faults[name])}
    if not possible:
        first = int(min(faults.values(), key=len)[0])
        raise refusal(first, "is not a date like the others. Write dates as 2000-01-31.")
    chosen = _choose(possible, order, monthly)
    if chosen is None:
        one, other = list(possible.values())[:2]
        raise refusal(int(np.argmax(one.dates != other.dates)), Message("tables.ambiguous_dates"))
    return chosen.at(np.fromiter(map(distinct.__getitem__, cells), np.intp, len(cells)))


@lru_cache(maxsize=2**16)  # the gauges of a region share their dates
def _split(text: str) -> tuple[int, int, int, int]:
    if match := _NUMERIC_DATE.fullmatch(text):
        first, second, third = match.groups()
        kinds = {(True, False): _KNOWN, (False, True): _YEAR_LAST, (False, False): _SHORT}
        kind = kinds.get((len(first) > 2, len(third) > 2), _BAD)
        numbers = int(first), int(second), int(third)
        sound = all(numbers[1:] if kind != _SHORT else numbers[1:2]) and len(third) != 3
        return (*numbers, kind if sound and (numbers[0] or kind == _SHORT) else _BAD)
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)", text):
        return int(match[1]), int(match[2]), 0, _KNOWN
    if match := re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
        return int(match[2]), int(match[1]), 0, _KNOWN
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?", text) or _STAMP.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3] or 0), _KNOWN
    if (match := re.fullmatch(r"(\d{4,5})(?:[.,]\d+)?", text)) and 2200 < int(match[1]) < 80000:
        day = _SPREADSHEET_EPOCH + datetime.timedelta(int(match[1]))
        return day.year, day.month, day.day, _KNOWN
    return _split_named(text)


def _split_named(text: str) -> tuple[int, int, int, int]:
    """31 Jan 2000, January 31, 2000, 31 de janeiro de 2000, 31-jan-00 or jan/2000."""
    text = re.sub(f"{_TIME}$", "", unaccented(text), flags=re.IGNORECASE).lower()
    months = [_MONTHS[word] for word in re.findall("[a-z]+", text) if word in _MONTHS]
    numbers = re.findall(r"\d+", text)
    if numbers and len(numbers[0]) == 4:
        numbers.reverse()
    if len(months) != 1 or [len(n) for n in numbers] not in (
        [*day, year] for day in ([], [1], [2]) for year in (2, 4)
    ):
        return 0, 0, 0, _BAD
    day = int(numbers[0]) if len(numbers) == 2 else 0
    return int(numbers[-1]), months[0], day, _KNOWN if len(numbers[-1]) == 4 else _SHORT_YEAR


def _is_half_converted(split: Ints) -> bool:
    """Whether just those dates that the other order could not read have been left as text."""
    converted, left = split[split[:, 3] == _KNOWN], split[split[:, 3] == _YEAR_LAST]
    if not len(converted) or not len(left):
        return False
    swappable = (converted[:, 2] <= 12).all() and (converted[:, 1] != converted[:, 2]).any()
    return bool(swappable and (left[:, :2].max(axis=1) > 12).all())


def _in_order(split: Ints, order: str) -> Calendar:
    kind = split[:, 3]
    open_order = (kind == _SHORT) | (kind == _YEAR_LAST)
    years, months, days = np.where(open_order[:, None], split[:, _ORDERS[order]], split[:, :3]).T
    short = (kind == _SHORT) | (kind == _SHORT_YEAR)
    this_year = datetime.date.today().year
    years = np.where(short, this_year - (this_year - years) % 100, years)
    months = np.where((kind == _BAD) | (open_order & (days == 0)), 0, months)
    return Calendar(years, months, days, bool(short.any()))


def _impossible(calendar: Calendar) -> NDArray[np.bool_]:
    return (calendar.months < 1) | (calendar.months > 12) | (calendar.days > 31)


def _choose(possible: dict[str, Calendar], order: str | None, monthly: bool) -> Calendar | None:
    first = next(iter(possible.values()))
    if all(np.array_equal(each.dates, first.dates, equal_nan=True) for each in possible.values()):
        return first
    regular = [each for each in possible.values() if _is_regular(each, monthly)]
    return regular[0] if len(regular) == 1 else possible.get(order or "")


def _is_regular(calendar: Calendar, monthly: bool) -> bool:
    """Whether the dates run day by day, or month by month, for too long to be chance."""
    if len(calendar.days) <= 12 and not monthly:
        return False
    steps = np.abs(np.diff(calendar.dates).astype(np.int64))
    by_day = not monthly and calendar.days.max() > 12 and np.mean(steps == 1) > 0.95
    return bool(by_day or (calendar.days == 1).all())
