"""The default styles of the layers that join a QGIS project: rivers and sites."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.formats.qgis.legends import ValueClass, value_classes
from regiotool.formats.qgis.stored_styles import StoredLayer, stored_layer
from regiotool.formats.qgis.templates import column, style
from regiotool.messages import Front, Message

# Warm, to show over the atlas's greens and blues: inferno's dark part, and ColorBrewer's YlOrRd.
RIVER_RAMP = ("#f3761b", "#d44842", "#9f2a63", "#65156e", "#280b53")
_SITE_RAMP = ("#ffffb2", "#fecc5c", "#fd8d3c", "#f03b20", "#bd0026")


def style_rivers(path: Path, layer: str, field: str, unit: str = "", lang: str = "en") -> None:
    """Give a GeoPackage's lines a default style: wider and darker as ``field`` grows.

    A reach without a value is thin and grey. One with text in a field ``caution`` is dashed.
    """
    with stored_layer(path, layer) as stored:
        caution = "length(caution) > 0" if "caution" in stored.fields() else ""
        rules = _classes(stored, field, unit, RIVER_RAMP, say := Front("page", lang))
        rules |= {"blank": say.word(Message("maps.no_estimate"))}
        rules |= {"broken": say.word(Message("maps.broken_line"))}
        stored.set_style(style("rivers.xml", caution=caution, **rules))


def style_sites(path: Path, layer: str, field: str | None, unit: str = "") -> None:
    """Give a GeoPackage's points a default style: labelled, larger and redder as ``field`` grows.

    A point without a value is a cross. Without a field all the points look alike.
    """
    with stored_layer(path, layer) as stored:
        if field is None:
            alike = [ValueClass("", "Site", _SITE_RAMP[2], 0.5)]
            rules = {"heading": "", "classes": alike, "missing": ""}
        else:
            rules = _classes(stored, field, unit, _SITE_RAMP, Front("page"))
        stored.set_style(style("sites.xml", label=name_label(stored), **rules))


def _classes(
    stored: StoredLayer, field: str, unit: str, ramp: Sequence[str], say: Front
) -> dict[str, Any]:
    values = stored.numbers(field)
    return {
        "heading": field,
        "classes": value_classes(values[np.isfinite(values)], column(field), unit, ramp, say),
        "missing": f"{column(field)} IS NULL" if np.isnan(values).any() else "",
    }


def name_label(stored: StoredLayer) -> str:
    """The expression for a point's name, or its code where it has none."""
    parts = [f"nullif({column(name)}, '')" for name in ("name", "code") if name in stored.fields()]
    return f"coalesce({', '.join(parts)})" if parts else ""
