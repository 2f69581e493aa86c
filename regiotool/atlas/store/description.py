"""What atlas.json and the maps' legends say of each fitted variable."""

from dataclasses import asdict
from typing import Any

from regiotool.atlas.fit.methods import BY_CATCHMENT
from regiotool.atlas.fit.regional_model import WITH_ATTRIBUTES, RegionalModel
from regiotool.atlas.fit.settings import GAUSSIAN_PROCESS
from regiotool.atlas.fit.surface import Surface
from regiotool.atlas.variables import describe
from regiotool.formats.gis.mapped_variable import MappedVariable, Variable
from regiotool.messages import Message

_PER_GAUGE = (
    *("left_out", "standardised_errors", "error_ratio", "distrust"),
    *("error_sizes", "gauge_weights", "drift_covariance"),
)
METHOD_TITLES = {
    "constant": Message("report.constant"),
    "thiessen": Message("report.thiessen"),
    "idw": Message("report.idw"),
    "kriging": Message("report.kriging"),
    "regression": Message("report.regression"),
    "disc-kriging": Message("report.disc_kriging"),
    "top-kriging": Message("report.top_kriging"),
    GAUSSIAN_PROCESS: Message("report.gaussian_process"),
}


def map_variable(model: RegionalModel, name: str) -> Variable:
    """A variable's title and unit, and one line on how it was mapped."""
    surface = model.surface(name)
    parts = [
        Message("report.method_share", method=METHOD_TITLES[method], share=share)
        if share < 1
        else METHOD_TITLES[method]
        for method, share in surface.weights.items()
    ]
    parts += [Message("brazil.as_ratio")] if name in model.relative else []
    area_km2 = model.layout.area_range_km2[1]
    if set(surface.weights) & {*BY_CATCHMENT, GAUSSIAN_PROCESS} and area_km2 > 0:
        parts.append(Message("report.for_area", area_km2=area_km2))
    method = Message("common.list", items=tuple(parts))
    return Variable(name, *describe(name), method, stepped=surface.method == "thiessen")


def variable_entry(
    model: RegionalModel, name: str, mapped: MappedVariable | None
) -> dict[str, Any]:
    """A variable's method, fitted parameters and scores, and its files if it has any."""
    entry: dict[str, Any] = dict(zip(("title", "unit"), describe(name), strict=True))
    entry |= _summary(model.surface(name))
    if name in model.relative:
        entry["relative"] = True  # its surface and its scores are of the ratio to mlt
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
