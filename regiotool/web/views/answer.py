"""A site's answer as the page shows it: its HTML, and what to draw on the map."""

from typing import Any

from flask import render_template

from regiotool.atlas.query.answer import SiteAnswer
from regiotool.messages import Term
from regiotool.web.map.geojson import feature
from regiotool.web.parameters import SiteRequest
from regiotool.web.views.charts import site_charts
from regiotool.web.views.words import Words

FLOWS = ("mean_flow_m3s", "q95_m3s", "q7_10_m3s")
ENERGIES = ("mean_energy_mw", "physical_guarantee_mw", "firm_energy_mw")
_ASKED_BESIDE_ITS_FIELD, _CREDIT = "site.no_area", "fetch.credit"


def answer_view(asked: SiteRequest, answer: SiteAnswer, atlas: str, say: Words) -> dict[str, Any]:
    """``atlas`` is what the page calls the atlas that answered."""
    site, estimates, plant = answer.site, answer.estimates, answer.plant
    found = site.delineation if site.catchment is not None else None
    codes = {warning: getattr(warning, "code", "") for warning in answer.warnings}
    warnings = [w for w, code in codes.items() if code not in (_ASKED_BESIDE_ITS_FIELD, _CREDIT)]
    html = render_template(
        "answer.html",
        say=say,
        name=asked.name,
        atlas=atlas,
        answer=answer,
        found=found,
        turbine=Term(plant.turbine).label(say.code) if plant and plant.turbine else "",
        flows=[key for key in FLOWS if key in estimates],
        energies=[key for key in ENERGIES if key in estimates],
        warnings=warnings,
        credits=[warning for warning, code in codes.items() if code == _CREDIT],
        charts=site_charts(answer, say),
        gauges=list({g.code: g for g in (*answer.gauges, *answer.nearest_gauges)}.values()),
    )
    return {
        "html": html,
        "at": [found.outlet_lat, found.outlet_lon] if found else [site.lat, site.lon],
        "catchment": found and feature(found.polygon, 5),
        "derived": _derived(answer, say),
        "summary": _summary(answer, say),
        "needs_area": site.area_km2 is None,
        "gauges": [
            {"code": g.code, "weight": g.weight, "text": say.number(g.weight, ".0%")}
            for g in answer.gauges
            if g.weight > 0
        ],
    }


def _derived(answer: SiteAnswer, say: Words) -> dict[str, str]:
    """What stands in for each of these fields, when it is left blank."""
    area, plant = answer.estimates.get("area_km2"), answer.plant
    found = {"area": say.area(area.value) if area else ""}
    if plant:
        found["design_flow"] = say.given(plant.design_flow_m3s)
        found["installed_power"] = say.value(plant.installed_power_mw)
    return found


def _summary(answer: SiteAnswer, say: Words) -> str | None:
    """The area and the mean flow, to stand beside the point."""
    area, flow = (answer.estimates.get(key) for key in ("area_km2", "mean_flow_m3s"))
    return f"{say.area(area.value)} km² · {say.value(flow)} m³/s" if area and flow else None
