"""The form's fields. Those of the plant come from its table of fields."""

from dataclasses import dataclass, field

from regiotool.atlas.atlas import Atlas
from regiotool.energy.plant_description import PLANT_FIELDS
from regiotool.energy.plant_field import PlantField
from regiotool.messages import Term
from regiotool.web.parameters import ATTRIBUTE, parameter
from regiotool.web.views.words import Words

_FIRST = ("head_m", "design_flow_m3s", "installed_power_mw", "turbine", "residual_flow_m3s")
_NEED_A_TAILRACE_FILE = ("forebay_level_m", "downstream_level_m")


@dataclass(frozen=True)
class FormField:
    """``kind`` is "number" or "text". With ``choices``, by their value, it is a list."""

    name: str
    label: str
    help: str = ""
    placeholder: str = ""
    kind: str = "number"
    choices: dict[str, str] = field(default_factory=dict)
    unit: str = ""


def form_fields(atlas: Atlas, has_terrain: bool, say: Words) -> dict[str, list[FormField]]:
    """The fields of the ``site``, the ``plant``, and ``more`` of the plant."""
    others = [name for name in PLANT_FIELDS if name not in (*_FIRST, *_NEED_A_TAILRACE_FILE)]
    correlation = FormField(
        "correlation", Term("correlation").label(say.code), say("correlation_help")
    )
    return {
        "site": [*_site(has_terrain, say), *_attributes(atlas)],
        "plant": [_of_plant(PLANT_FIELDS[name], say) for name in _FIRST],
        "more": [*(_of_plant(PLANT_FIELDS[name], say) for name in others), correlation],
    }


def _site(has_terrain: bool, say: Words) -> list[FormField]:
    area = Term("area_km2").label(say.code)
    return [
        *(
            FormField(n, Term(n).label(say.code), say("position_help"), kind="text")
            for n in ("lat", "lon")
        ),
        FormField(
            "area", area, say("area_help"), say("from_terrain") if has_terrain else "", unit="km²"
        ),
    ]


def _attributes(atlas: Atlas) -> list[FormField]:
    drift, fields = atlas.model.drift, []
    for name in drift.asked_of_sites:
        labels = sorted({"", *atlas.gauges.labels[name]}) if name == drift.region else []
        fields.append(FormField(ATTRIBUTE + name, name, choices={text: text for text in labels}))
    return fields


def _of_plant(row: PlantField, say: Words) -> FormField:
    own = {"": say("no_turbine"), "auto": say("auto_turbine")}
    choices = {c: own.get(c) or Term(c).label(say.code) for c in ("", *row.choices)}
    hints = {"design_flow_m3s": say("the_mean_flow"), "residual_flow_m3s": say("residual_hint")}
    default = "" if row.default is None else say.number(row.default, "g")
    return FormField(
        parameter(row.name),
        Term(row.name).label(say.code),
        row.help(say.code),
        hints.get(row.name, default),
        "text" if row.text else "number",
        choices if row.choices else {},
        Term(row.unit).label(say.code),
    )
