"""Flow and energy on every reach of a terrain's rivers."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.store.default_atlas import atlas_for, opened
from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.energy.plant import DEFAULT_EFFICIENCY, MW_PER_M3S_PER_M, Plant
from regiotool.errors import InputError, require_positive
from regiotool.formats.files.output import check_suffix, new_file
from regiotool.formats.gis.dem import open_terrain
from regiotool.formats.gis.dem_files import DemInput
from regiotool.formats.gis.geopackage import write_geopackage
from regiotool.formats.qgis.project import style_rivers
from regiotool.messages import Message
from regiotool.report.language import Language
from regiotool.terrain.catchments import Terrain
from regiotool.terrain.reaches import Reaches, trace_reaches

LAYER = "rivers"
CUT, LEAVES_ATLAS = "cut by the raster's edge", "leaves the atlas"

_ENERGIES = ("mean_energy_mw", "firm_energy_mw")
_MIN_COVERAGE = 0.5
_NOTABLE_AREA_EFFECT = 0.10


@dataclass(frozen=True)
class RiverOptions:
    """Which reaches to draw, and the plant on each.

    Attributes
    ----------
    min_area_km2 : float
        The least area that a river drains, in km².
    max_length_km : float
        Longer stretches are cut into equal reaches, in km.
    design_ratio : float
        Design flow over mean flow.
    efficiency : float
        Of turbine and generator together, as a fraction.
    """

    min_area_km2: float = 50.0
    max_length_km: float = 5.0
    design_ratio: float = 1.0
    efficiency: float = DEFAULT_EFFICIENCY

    def __post_init__(self) -> None:
        require_positive(vars(self))
        if self.efficiency > 1:
            raise InputError.of("rivers.bad_efficiency", efficiency=self.efficiency)


@dataclass(frozen=True, eq=False)
class Rivers(Result):
    """The reaches of a terrain. ``to_frame()`` has a row a reach.

    Attributes
    ----------
    lines : array of shapely lines
        In longitude and latitude.
    columns : dict of arrays
        Flows in m³/s, and power and energies in MW: of the reach's drop, and per metre of head.
    warnings : tuple of str
        What is doubtful.
    atlas, period : str or None
        The name of the atlas, and the years that it stands for.
    notes : tuple of str
        What that atlas says of itself.
    """

    lines: NDArray[np.object_]
    columns: dict[str, NDArray[Any]]
    warnings: tuple[str, ...]
    atlas: str | None = None
    period: str | None = None
    notes: tuple[str, ...] = ()

    def _columns(self) -> dict[str, NDArray[Any]]:
        return self.columns

    def write(self, path: Path | str, overwrite: bool = False, lang: str = "en") -> None:
        """Write a GeoPackage whose one layer opens styled in QGIS, with a legend in ``lang``."""
        check_suffix(Path(path), ".gpkg")
        field, _, unit = self.shown
        with new_file(Path(path), overwrite) as scratch:
            write_geopackage(scratch, LAYER, self.lines, self.columns)
            style_rivers(scratch, LAYER, field, Language(lang)(unit), lang)

    @property
    def shown(self) -> tuple[str, str, str]:
        """The column that a map is styled by, with its title and unit."""
        if np.isfinite(self.columns["power_mw"]).any():
            return "power_mw", Message("maps.power"), "MW"
        if np.isfinite(self.columns["firm_energy_mw_per_m"]).any():
            return "firm_energy_mw_per_m", Message("maps.firm_energy"), Message("maps.per_metre")
        return "mean_flow_m3s", Message("maps.mean_flow"), "m³/s"

    def best(self, count: int = 10) -> list[dict[str, Any]]:
        """The rows of the reaches of most power, the first first. None has any without a drop."""
        ranks = self.columns["power_rank"]
        rows = np.argsort(ranks)[: min(max(count, 0), np.count_nonzero(ranks > 0))]
        cells = zip(*(column[rows].tolist() for column in self.columns.values()), strict=True)
        found = [dict(zip(self.columns, row, strict=True)) for row in cells]
        return [row | {"power_rank": int(row["power_rank"])} for row in found]


def map_rivers(
    terrain: Terrain | DemInput,
    atlas: Atlas | Path | str | None = None,
    options: RiverOptions | None = None,
    progress: Progress = silent,
) -> Rivers:
    """Sum the atlas's local runoff downstream, and work out each reach's low flow and energy.

    Parameters
    ----------
    terrain : Terrain, path or list of paths
        A raster of elevations in m, or of D8 flow directions.
    atlas : Atlas, path or str, optional
        "brazil", "bicca" or a folder. By default Bicca's if it reaches the terrain, else Brazil's.
    options : RiverOptions, optional
        Which reaches to draw, and the plant on each.
    progress : callable, optional
        Called with a step's name, the units done and their total.

    Returns
    -------
    Rivers
        A line and a row a reach. Nothing is written until its ``write(path)``.

    Raises
    ------
    InputError
        If the terrain cannot be read or lies outside the atlas, or the atlas has no mlt.

    Examples
    --------
    >>> import regiotool as rt
    >>> import tempfile, numpy as np, rasterio
    >>> rows, columns = np.indices((40, 21))
    >>> valley_m = 900.0 - 2 * rows + 5 * abs(columns - 10)
    >>> grid = {"crs": "EPSG:31982", "width": 21, "height": 40, "count": 1, "dtype": "float32"}
    >>> grid["transform"] = rasterio.Affine(500, 0, 6e5, 0, -500, 7.05e6)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     with rasterio.open(f"{folder}/dem.tif", "w", **grid) as dem:
    ...         dem.write(valley_m, 1)
    ...     rivers = rt.map_rivers(f"{folder}/dem.tif")
    >>> bool(rivers.to_frame().mean_flow_m3s.min() > 1)
    True
    """
    atlas = None if atlas is None else opened(atlas)
    terrain = terrain if isinstance(terrain, Terrain) else open_terrain(terrain, progress)
    options = options or RiverOptions()
    if atlas is not None and "mlt" not in atlas.names:
        raise InputError.of("rivers.no_mlt")
    progress("Tracing reaches", 0, 1)
    reaches = trace_reaches(terrain, options.min_area_km2, options.max_length_km)
    progress("Tracing reaches", 1, 1)
    area_km2, atlas = reaches.area_km2, atlas_for(atlas, reaches.sample_lonlat)
    local, inside = _local_values(atlas, reaches.sample_lonlat)
    coverage = (reaches.accumulate(inside.astype(float)) / area_km2).round(6)
    means = {name: reaches.accumulate(values) / area_km2 for name, values in local.items()}
    points = reaches.sample_lonlat[inside]
    sized = _for_own_area(atlas, means, points[_nearest(points, reaches.outlet_lonlat)], area_km2)
    factor = sized["mlt"] / means["mlt"]
    mean_m3s = means["mlt"] * area_km2 / 1000
    unit_river = atlas.flows(sized, 1000 / sized["mlt"])  # of 1 m³/s, scaled to each reach below
    energy = unit_river.figures(Plant(1.0, options.design_ratio, options.efficiency))
    flows = {
        "mean_flow_m3s": mean_m3s,
        "lateral_inflow_m3s": reaches.own_land_km2 @ local["mlt"] / 1000,
        "q95_m3s": unit_river.quantiles({"q95": 0.95}).get("q95", np.nan) * mean_m3s,
        **{f"{name}_per_m": energy.get(name, np.nan) * mean_m3s for name in _ENERGIES},
        "site_factor": factor,
    }
    columns: dict[str, NDArray[Any]] = {
        "reach": np.arange(len(area_km2)) + 1,
        "downstream_reach": reaches.below + 1,
        "outlet_lat": reaches.outlet_lonlat[:, 1],
        "outlet_lon": reaches.outlet_lonlat[:, 0],
        "area_km2": area_km2,
        "length_km": reaches.length_km,
        "drop_m": reaches.drop_m,
        **{name: np.where(coverage < _MIN_COVERAGE, np.nan, v) for name, v in flows.items()},
        "atlas_coverage": coverage,
        "caution": _cautions(reaches.cut, coverage < 1),
        "atlas": np.full(len(area_km2), atlas.name, dtype=object),
        "period": np.full(len(area_km2), str(atlas.period or ""), dtype=object),
    }
    columns |= _from_drop(columns)
    warnings = [*atlas.warnings, *terrain.warnings, *_warnings(reaches, coverage)]
    warnings += _area_warnings(atlas, area_km2, factor)
    if blank := [name for name, values in flows.items() if np.isnan(values).all()]:
        warnings.append(Message("rivers.missing_variables", columns=", ".join(blank)))
    return Rivers(reaches.lines, columns, tuple(warnings), **atlas.identity)


def _from_drop(columns: dict[str, NDArray[Any]]) -> dict[str, Floats]:
    """What each reach's own fall would yield, and its rank by that. Level reaches have none."""
    power_mw = MW_PER_M3S_PER_M * columns["mean_flow_m3s"] * columns["drop_m"]
    order = np.argsort(-power_mw, kind="stable")
    return {
        "power_mw": power_mw,
        "power_rank": np.where(power_mw > 0, np.argsort(order) + 1, np.nan),
        **{name: columns[f"{name}_per_m"] * columns["drop_m"] for name in _ENERGIES},
    }


def _local_values(atlas: Atlas, lonlat: Floats) -> tuple[dict[str, Floats], Bools]:
    """The atlas at points, and which lie in it. The others take the nearest one's values.

    Every point is read for one area, the median gauge's: runoff that changed with the area
    downstream of it could not be conserved.
    """
    values = atlas.local_values(lonlat, atlas.flow_names)
    inside = np.isfinite(values["mlt"])
    if not inside.any():
        west, south, east, north = atlas.bounds
        raise InputError.of(
            "rivers.terrain_outside", south=south, north=north, west=west, east=east
        )
    nearest = _nearest(lonlat[inside], lonlat)
    return {name: column[inside][nearest] for name, column in values.items()}, inside


def _on_sphere(lonlat: Floats) -> Floats:
    lon, lat = np.radians(lonlat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _nearest(points: Floats, lonlat: Floats) -> Ints:
    """For each of ``lonlat``, the position of the nearest of ``points``."""
    return np.asarray(KDTree(_on_sphere(points)).query(_on_sphere(lonlat))[1])


def _for_own_area(
    atlas: Atlas, means: dict[str, Floats], lonlat: Floats, area_km2: Floats
) -> dict[str, Floats]:
    """Catchment means with the atlas's effect of area put back: large rivers are steadier."""
    typical = atlas.local_values(lonlat, list(means))
    own = atlas.local_values(lonlat, list(means), area_km2)
    sized = {}
    for name, mean in means.items():
        scales = (name != "m") & (own[name] > 0) & (typical[name] > 0)  # m is a logarithm
        ratio = np.divide(own[name], typical[name], out=np.ones_like(mean), where=scales)
        sized[name] = np.where(scales, mean * ratio, mean + own[name] - typical[name])
    return sized


def _cautions(cut: Bools, leaves: Bools) -> NDArray[np.object_]:
    texts = np.array([None, CUT, LEAVES_ATLAS, f"{CUT}; {LEAVES_ATLAS}"], dtype=object)
    return texts[cut + 2 * leaves]


def _warnings(reaches: Reaches, coverage: Floats) -> list[str]:
    warnings: list[str] = []
    if reaches.cut.any():
        warnings.append(
            Message("rivers.catchments_cut", count=int(reaches.cut.sum()), total=len(coverage))
        )
    if (coverage < 1).any():
        warnings.append(
            Message(
                "rivers.catchments_leave_atlas",
                count=int(np.sum(coverage < 1)),
                blank=int(np.sum(coverage < _MIN_COVERAGE)),
            )
        )
    if np.isnan(reaches.drop_m).all():
        warnings.append(Message("rivers.no_drop"))
    return warnings


def _area_warnings(atlas: Atlas, area_km2: Floats, effect: Floats) -> list[str]:
    warnings: list[str] = []
    gauged = atlas.gauges.area_km2[np.isfinite(atlas.gauges.area_km2)]
    if len(gauged) and (count := np.sum((area_km2 < gauged.min()) | (area_km2 > gauged.max()))):
        warnings.append(
            Message("rivers.extrapolated", count=int(count), low=gauged.min(), high=gauged.max())
        )
    if np.abs(effect - 1).max() > _NOTABLE_AREA_EFFECT:
        warnings.append(Message("rivers.area_effect", low=effect.min() - 1, high=effect.max() - 1))
    return warnings
