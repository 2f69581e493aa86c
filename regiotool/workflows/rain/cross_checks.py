"""Other estimates of a site's mean runoff: Turc's formula, an atlas and a runoff map."""

from collections.abc import Mapping
from pathlib import Path

import rasterio

from regiotool.base.estimate import Estimate
from regiotool.errors import InputError
from regiotool.flows.rain.runoff import MM_A_YEAR_PER_L_S_KM2, turc_runoff_mm
from regiotool.formats.gis.rasters import sample_raster, zonal_means
from regiotool.formats.tables import headers
from regiotool.messages import Message
from regiotool.spatial.geometry import LONLAT
from regiotool.workflows.site.ungauged_basin import UngaugedBasin

_TEMPERATURES_C = (-5, 35)
_FAR_APART = 1.3


def cross_check(
    basin: UngaugedBasin,
    rain_mm: float | None,
    temperature_c: float | None,
    runoff_map: Path | str | None,
) -> tuple[dict[str, Estimate], list[str]]:
    """The mean runoff in mm by each method asked for, and the warnings."""
    depths: dict[str, Estimate] = {}
    warnings: list[str] = []
    if temperature_c is not None:
        depths["turc"] = Estimate(_turc_mm(rain_mm, temperature_c))
    if basin.atlas is not None and basin.site is not None:
        local = basin.atlas.at(basin.site)
        depths["atlas"] = local.estimate("mlt").scaled(MM_A_YEAR_PER_L_S_KM2)
        warnings += local.warnings
    if runoff_map is not None:
        depth_mm, doubts = _mapped_mm(Path(runoff_map), basin)
        depths["map"] = Estimate(depth_mm)
        warnings += doubts
    return depths, warnings


def disagreements(depths: Mapping[str, Estimate], rain_mm: float | None) -> list[str]:
    """Warn of methods far apart, and of more runoff than rain."""
    values = [depth.value for depth in depths.values()]
    warnings: list[str] = []
    if values and max(values) > _FAR_APART * min(values):
        warnings.append(Message("rain.methods_disagree", low=min(values), high=max(values)))
    if values and rain_mm is not None and max(values) > rain_mm:
        warnings.append(Message("rain.runoff_over_rain", runoff=max(values), rain=rain_mm))
    return warnings


def _turc_mm(rain_mm: float | None, temperature_c: float) -> float:
    low, high = _TEMPERATURES_C
    if not low <= temperature_c <= high:
        raise InputError.of("rain.bad_temperature", temperature_c=temperature_c, low=low, high=high)
    if rain_mm is None:
        raise InputError.of("rain.turc_needs_rain")
    return turc_runoff_mm(rain_mm, temperature_c)


def _mapped_mm(path: Path, basin: UngaugedBasin) -> tuple[float, list[str]]:
    """The map's mean over the catchment or, without one, its value at the outlet."""
    warnings: list[str] = []
    if basin.catchment is not None:
        (value,), (coverage,) = zonal_means(path, [basin.catchment])
        if coverage < 0.995:
            notice = Message("rain.map_partial", share=coverage)
            warnings.append(notice)
    elif basin.lonlat is not None:
        (value,) = sample_raster(path, [basin.lonlat], LONLAT)
        warnings.append(Message("rain.map_at_outlet"))
    else:
        raise InputError.of("rain.map_needs_place")
    if not value >= 0:
        raise InputError.of("rain.map_without_value", path=path)
    return float(value) * _mm_per_unit(path), warnings


def _mm_per_unit(path: Path) -> float:
    with rasterio.open(path) as raster:
        unit = raster.units[0] or "mm"
    if headers.key(unit) == "lskm2":
        return MM_A_YEAR_PER_L_S_KM2
    if headers.key(unit) in ("mm", "mmyear", "mmyr", "mmy", "mma", "mmano"):
        return 1.0
    raise InputError.of("rain.map_unit", path=path, unit=unit)
