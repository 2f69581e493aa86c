"""A map's period, unit and error at gauges left out, in plain words."""

from collections.abc import Iterator
from typing import Any

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.methods import BY_CATCHMENT
from regiotool.atlas.fit.settings import GAUSSIAN_PROCESS
from regiotool.atlas.store.description import METHOD_TITLES
from regiotool.atlas.variables import describe
from regiotool.formats.qgis.caption import Caption
from regiotool.messages import Message
from regiotool.report.figures.style import format_number
from regiotool.report.language import Language

LEAST_SKILL = 0.1
"""A map must explain this share of the variance at gauges left out, or it is marked."""

_MOST_PERCENT = 100  # a larger mean is that of a few gauges with values near zero


def map_caption(atlas: Atlas, name: str, lang: str) -> Caption:
    """The words for one variable's map."""
    say, entry = Language(lang), atlas.description["variables"][name]
    unit = say(describe(name)[1])
    heading = [
        _region_name(atlas, say),
        say(period_text(str(atlas.period) if atlas.period else None)),
        say(Message("maps.unit", unit=unit)) if unit else "",
    ]
    alert = _alert(entry)
    return Caption(
        " · ".join(filter(None, heading)),
        tuple(map(say, _notes(atlas, name, entry, unit, lang))),
        say(alert) if alert else "",
        say(_credit(atlas)),
    )


def atlas_title(atlas: Atlas, lang: str) -> str:
    """What its QGIS project is called."""
    say = Language(lang)
    return say(Message("maps.atlas_title", name=_region_name(atlas, say) or atlas.name))


def _region_name(atlas: Atlas, say: Language) -> str:
    """What the atlas's region is called, if anything."""
    name = str(atlas.description.get("region_name", ""))
    bundled = {"Brazil": Message("maps.brazil"), "Paraná and Santa Catarina": Message("maps.bicca")}
    return say(bundled[name]) if name in bundled else name


def period_text(period: str | None) -> Message:
    """The years that a map stands for."""
    if period is None:
        return Message("maps.no_period")
    return Message("maps.period", period=period.replace("-", "–"))


def _alert(entry: dict[str, Any]) -> Message | None:
    r2 = entry["scores"].get("chosen", {}).get("r2")
    if entry["method"] != "constant" and not (r2 is not None and r2 < LEAST_SKILL):
        return None
    return Message("maps.no_skill_of_ratio") if entry.get("relative") else Message("maps.no_skill")


def _notes(
    atlas: Atlas, name: str, entry: dict[str, Any], unit: str, lang: str
) -> Iterator[Message]:
    yield _error(atlas, name, entry, unit, lang)
    if name in atlas.description.get("inferred", ()):
        yield Message("maps.inferred")
    area_km2 = atlas.model.layout.area_range_km2[1]
    if set(entry["weights"]) & {*BY_CATCHMENT, GAUSSIAN_PROCESS} and area_km2 > 0:
        yield Message("maps.typical_area", area=format_number(float(f"{area_km2:.2g}"), lang))
    methods = tuple(METHOD_TITLES[method] for method in entry["weights"])
    if len(methods) > 1:
        yield Message("maps.blend", methods=methods)
    else:
        yield Message("maps.method", method=methods[0])


def _error(atlas: Atlas, name: str, entry: dict[str, Any], unit: str, lang: str) -> Message:
    score = entry["scores"].get("chosen", {})
    mean, percent = (score.get(f"mean_absolute_error{end}") for end in ("", "_percent"))
    if mean is None or not mean >= 0:
        return Message("maps.untested")
    size, is_log = f"{format_number(mean, lang, 2)} {unit}".strip(), name == "m"
    where = Message("maps.of_brazil") if atlas.is_national else ""
    if entry.get("relative"):
        share = Message("maps.of_mean_flow", percent=format_number(100 * mean, lang, 2))
        return Message("maps.error_of_ratio", where=where, size=size if is_log else share)
    if percent is not None and percent < _MOST_PERCENT and not is_log:
        size += f" ({format_number(percent, lang, 2)}%)"
    return Message("maps.error", where=where, size=size)


def _credit(atlas: Atlas) -> Message:
    if atlas.is_national:
        return Message("maps.credit_brazil")
    if atlas.description["inputs"]["gauges"] == "bundled":
        return Message("maps.credit_bicca")
    return Message("maps.credit")
