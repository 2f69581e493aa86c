"""``regiotool fetch flows``."""

from regiotool.cli.fetch.options import FetchFlags, GaugeFlags
from regiotool.cli.fetch.running import run_gauges
from regiotool.cli.options import Json


def command(gauges: GaugeFlags, flags: FetchFlags, as_json: Json = False) -> None:
    """Download ANA's daily flows, by code, distance or state, with a table of the gauges.

    `stats` and `build` read FOLDER/gauges.csv and FOLDER/flows as they are. Set
    REGIOTOOL_ANA_USER and REGIOTOOL_ANA_PASSWORD to use HidroWebService.

    Example: regiotool fetch flows --near -26.90,-49.55 --radius 100 -o ana
    """
    from regiotool.workflows.fetch.gauges import fetch_flows

    run_gauges(fetch_flows, as_json, **gauges.arguments(), **flags.arguments())
