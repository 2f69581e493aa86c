"""Several sites side by side, as the page shows them."""

from typing import Any
from urllib.parse import urlencode

from flask import render_template

from regiotool.web.site_tables import SiteTable
from regiotool.web.views.words import Words

_COLUMNS = (
    *("area_km2", "mean_flow_m3s", "q95_m3s", "plant_net_head_m", "plant_design_flow_m3s"),
    *("installed_power_mw", "mean_energy_mw", "physical_guarantee_mw", "firm_energy_mw"),
)


def comparison_view(table: SiteTable, say: Words, removable: bool) -> dict[str, Any]:
    """The table's HTML, and a pin for each site that has an answer."""
    rows = [
        {
            "name": fields.get("name", ""),
            "query": urlencode(fields),
            "at": [float(table.cell(axis, row)) for axis in ("lat", "lon")],
        }
        for row, fields in enumerate(table.fields)
    ]
    columns = {key: _heading(key, say) for key in _COLUMNS if key in table.batch.table}
    html = render_template(
        "comparison.html", say=say, table=table, rows=rows, columns=columns, removable=removable
    )
    pins = [site for row, site in enumerate(rows) if not table.cell("error", row)]
    return {"html": html, "pins": pins, "count": len(rows), "title": table.title}


def _heading(key: str, say: Words) -> tuple[str, str]:
    return say(key), say.figure(key)[1]
