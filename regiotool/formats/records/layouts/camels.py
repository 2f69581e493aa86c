"""The large-sample data sets whose names hide their units: Caravan, and the CAMELS family."""

import re

import numpy as np

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import Quality
from regiotool.formats.records.readings import Readings, Station
from regiotool.formats.records.title import Title
from regiotool.formats.records.value_columns import ValueColumn
from regiotool.formats.tables import headers
from regiotool.formats.tables.table import Table

_ERA5 = re.compile(
    "totalprecipitationsum|potentialevaporationsum|temperature2m|surfacepressure|snowdepthwater"
)
_CARAVAN_ID = re.compile(r"(camels[a-z]{0,4}|hysets|lamah[a-z]{0,3}|grdc)_[A-Za-z\d]+", re.I)
_US_ROW = re.compile(
    r"\s*\d{7,15}[ \t]+\d{4}([ \t]+\d\d?){2}[ \t]+-?\d+\.\d+[ \t]+[AMP]\S*[ \t]*(\n|$)"
)
_FLOW_UNITS = {"discharge_vol": "m3/s", "discharge_vol_obs": "m3/s", "tsd_q_l": "l/s"}
_RAIN = ("precipitation", "precipitation_mean", "precipitation_cehgear", "tsd_prec")


def read_caravan(page: Page) -> list[Readings] | None:
    """Caravan's streamflow is in mm a day, unless the user says that it has been converted."""
    row = page.row_with("date", "streamflow")
    is_named = _CARAVAN_ID.fullmatch(page.stem) is not None
    if row is None or not (is_named or any(map(_ERA5.match, page.keys[row]))):
        return None
    table, request = page.table(row), page.request
    columns = [ValueColumn(table.require("streamflow"), "flow", request.options.unit or "mm/day")]
    if request.quantity == "rain":
        columns = _rain(table, "total_precipitation_sum")
    return read_dated(table, page, columns=columns, title=Title(Station(page.stem * is_named)))


def read_european(page: Page) -> list[Readings] | None:
    """CAMELS-GB, -DE, -CH and -FR give each flow twice: by volume, which is read, and by depth."""
    names = [{headers.key(headers.split_brackets(n)[0]) for n in row} for row in page.head[:10]]
    wanted = set(map(headers.key, _FLOW_UNITS))
    if (row := next((place for place, keys in enumerate(names) if keys & wanted), None)) is None:
        return None
    table = page.table(row)
    alias, name = next((a, n) for a in _FLOW_UNITS if (n := table.find(a, any_unit=True)))
    columns = [ValueColumn(name, "flow", "").given("", table.unit(name) or _FLOW_UNITS[alias])]
    if page.request.quantity == "rain":
        columns = _rain(table, *_RAIN)
    return read_dated(table, page, date=table.find("tsd_date"), columns=columns)


def _rain(table: Table, *aliases: str) -> list[ValueColumn]:
    name = table.find(*aliases, any_unit=True)
    return [ValueColumn(name, "rain", "mm")] if name else []


def read_us(page: Page) -> list[Readings] | None:
    """A line a day, with no header: gauge, year, month, day, cubic feet a second and a flag."""
    if not _US_ROW.match(page.text[:200]):
        return None
    page.require_flow()
    table = page.by_spaces(("code", "year", "month", "day", "discharge", "flag"), decimal=".")
    approved = np.array([flag[:1] == "A" for flag in table.text("flag")])
    quality = Quality.unrated(len(table)).with_checked(approved)
    return read_dated(
        table, page, columns=[ValueColumn("discharge", "flow", "cfs")], quality=quality
    )
