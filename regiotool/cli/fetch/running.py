"""Run a ``fetch`` function, and print what it found."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from regiotool.cli import output
from regiotool.errors import ServiceError

if TYPE_CHECKING:
    from regiotool.workflows.fetch.gauges import FetchedGauges
    from regiotool.workflows.fetch.rasters import FetchedRaster

_HEADINGS = {
    "code": "Code",
    "name": "Name",
    "river": "River",
    "lat": "Lat",
    "lon": "Lon",
    "area_km2": "Area km²",
    "distance_km": "Distance km",
    "first_day": "From",
    "last_day": "To",
    "years": "Years",
}


def run_gauges(fetch: Callable[..., "FetchedGauges"], as_json: bool, **arguments: Any) -> None:
    """What did arrive is printed even when something else failed."""
    show = output.print_json if as_json else _print_gauges
    try:
        with output.progress_bar() as progress:
            result = fetch(**arguments, progress=progress)
    except ServiceError as error:
        if error.partial is not None and error.partial.gauges:
            show(error.partial)
        raise
    show(result)


def run_raster(fetch: Callable[..., "FetchedRaster"], as_json: bool, **arguments: Any) -> None:
    """Print the raster's size, range and credit."""
    with output.progress_bar() as progress:
        result = fetch(**arguments, progress=progress)
    if as_json:
        output.print_json(result)
        return
    span = f"{result.minimum:.0f} to {result.maximum:.0f} {result.unit}"
    print(f"{result.columns} by {result.rows} cells, from {span}.")
    output.print_written(result.path)
    _print_source(result)


def _print_gauges(result: "FetchedGauges") -> None:
    rows = [vars(gauge) for gauge in result.gauges]
    shown = [name for name in _HEADINGS if any(row[name] not in (None, "") for row in rows)]
    cells = ([row[name] for name in shown] for row in rows)
    output.print_table("Gauges", [_HEADINGS[name] for name in shown], cells)
    count = f"{len(rows)} gauge{'s' * (len(rows) != 1)}"
    if result.folder is None:
        print(f"Found {count}. The inventory does not say which of them have records.")
    else:
        print(f"Found {count}, with {result.years:.1f} years of data.")
    output.print_written(result.folder)
    _print_source(result)


def _print_source(result: "FetchedGauges | FetchedRaster") -> None:
    print(f"Source: {result.source}, downloaded on {result.date}.\nCredit: {result.credit}.")
    output.print_warnings(result.warnings)
