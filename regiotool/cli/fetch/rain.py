"""``regiotool fetch rain``."""

from regiotool.cli.fetch.options import FetchFlags, GaugeFlags
from regiotool.cli.fetch.running import run_gauges
from regiotool.cli.options import Json


def command(gauges: GaugeFlags, flags: FetchFlags, as_json: Json = False) -> None:
    """Download ANA's daily rain, by code, distance or state, with a table of the gauges.

    `rain stats` reads FOLDER/gauges.csv and FOLDER/rain as they are.

    Example: regiotool fetch rain --near -26.90,-49.55 --radius 30 -o ana_rain
    """
    from regiotool.workflows.fetch.gauges import fetch_rain

    run_gauges(fetch_rain, as_json, **gauges.arguments(), **flags.arguments())
