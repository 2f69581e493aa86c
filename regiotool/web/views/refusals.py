"""Errors as the page tells them: beside which field, and in which words.

The usual wording may offer what only a terminal has, such as a file for the catchment. So the page
has its own, in wording/web/refusal.toml, which takes the same values.
"""

from regiotool.errors import RegiotoolError
from regiotool.messages import Message
from regiotool.web.parameters import ATTRIBUTE, parameter

PAGE_WORDS = {
    "energy.bad_correlation": "refusal.bad_correlation",
    "fetch.catchment_too_large": "refusal.catchment_too_large",
    "plant.bad_residual_flow": "refusal.bad_residual_flow",
    "plant.no_head": "refusal.no_head",
    "plant.no_turbine": "refusal.no_turbine",
    "plant.power_out_of_reach": "refusal.power_out_of_reach",
    "plant.rows_by_mean_flow": "refusal.rows_by_mean_flow",
    "plant.rows_gross_head": "refusal.rows_gross_head",
    "plant.rows_without_head": "refusal.rows_without_head",
    "plant.turbine_and_efficiency": "refusal.turbine_and_efficiency",
    "plant.turbine_heads": "refusal.turbine_heads",
    "plant.two_ways": "refusal.two_ways",
    "plant.unknown_flow": "refusal.unknown_flow",
    "points.no_position_columns": "refusal.no_position_columns",
    "points.not_degrees": "refusal.needs_crs",
    "points.xy_without_crs": "refusal.needs_crs",
    "services.failed": "refusal.service_failed",
    "site.area_required": "refusal.no_area",
    "site.area_too_large": "refusal.area_too_large",
    "site.bad_area": "refusal.bad_area",
    "site.empty_rows": "refusal.empty_rows",
    "site.no_area": "refusal.no_area",
    "site.no_catchment": "refusal.no_catchment",
    "site.no_row_served": "refusal.no_row_served",
    "site.outside": "refusal.outside",
    "site.rows_with_warnings": "refusal.rows_with_warnings",
    "site.system_needs_plant": "refusal.no_head",
    "site.unknown_region": "refusal.unknown_region",
    "site.unused_columns": "refusal.unused_columns",
    "tables.ambiguous_decimal": "refusal.ambiguous_decimal",
    "tables.ambiguous_sheet": "refusal.ambiguous_sheet",
    "tables.no_rows": "refusal.no_rows",
    "terrain.no_data_near": "refusal.off_the_terrain",
    "terrain.off_the_raster": "refusal.off_the_terrain",
}


def in_page_words(text: object) -> object:
    """A message or an error, and any inside it, with the page's own wording where it has one."""
    message = getattr(text, "message", text)
    if not isinstance(message, Message):
        return message
    values = {name: in_page_words(value) for name, value in message.values.items()}
    return Message(PAGE_WORDS.get(message.code, message.code), **values)


def field_of(error: RegiotoolError) -> str | None:
    """The name of the form's field that an error is about."""
    if not isinstance(message := in_page_words(error), Message):
        return None
    if message.code == "refusal.unknown_region":
        return f"{ATTRIBUTE}{message.values['name']}"
    if (term := message.field) is None:
        return None
    return term if term.startswith(ATTRIBUTE) else parameter(term)
