"""What atlas.json and the maps' legends say of each fitted variable."""

from dataclasses import asdict
from typing import Any

from regiotool.atlas.fit.methods import BY_CATCHMENT, CONSTANT
from regiotool.atlas.fit.regional_model import WITH_ATTRIBUTES, RegionalModel
from regiotool.atlas.fit.surface import Surface
from regiotool.atlas.variables import describe
from regiotool.formats.gis.mapped_variable import MappedVariable, Variable

_PER_GAUGE = ("left_out", "standardised_errors", "error_ratio", "distrust")
_TITLES = {"idw": "IDW", "thiessen": "Thiessen", CONSTANT: "the gauges' mean"}


def map_variable(model: RegionalModel, name: str) -> Variable:
    """A variable's title and unit, and one line on how it was mapped."""
    surface = model.surface(name)
    parts = [
        _TITLES.get(method, method) + (f" {share:.0%}" if share < 1 else "")
        for method, share in surface.weights.items()
    ]
    method = ", ".join(parts) + (", in logs" if surface.transform.log else "")
    area_km2 = model.layout.area_range_km2[1]
    if set(surface.weights) & set(BY_CATCHMENT) and area_km2 > 0:
        method += f", for {area_km2:.0f} km²"
    stepped = surface.method == "thiessen"
    return Variable(name, *describe(name), method[0].upper() + method[1:], stepped)


def variable_entry(
    model: RegionalModel, name: str, mapped: MappedVariable | None
) -> dict[str, Any]:
    """A variable's method, fitted parameters and scores, and its files if it has any."""
    entry: dict[str, Any] = dict(zip(("title", "unit"), describe(name), strict=True))
    entry |= _summary(model.surface(name))
    if WITH_ATTRIBUTES in model.kinds:
        entry[WITH_ATTRIBUTES] = _summary(model.surface(name, WITH_ATTRIBUTES))
    if mapped is not None:
        files = ("raster", "error_raster", "figure", "isolines")
        entry |= {key: getattr(mapped, key) for key in files}
        entry |= {key: asdict(mapped)[key] for key in ("low", "high", "levels")}
    return entry


def _summary(surface: Surface) -> dict[str, Any]:
    def brief(content: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in content.items() if key not in _PER_GAUGE}

    parameters = {method: brief(found) for method, found in surface.tried.items() if found}
    return brief(surface.to_json()) | {"parameters": parameters}
