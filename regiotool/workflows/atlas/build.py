"""The ``build`` command: from gauges to an atlas folder."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import regiotool
from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.gauge_layout import Layout, map_projection
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.fit.settings import DEFAULT_INTERPOLATION, Interpolation
from regiotool.atlas.query.map_values import MapSurfaces
from regiotool.atlas.store.cluster import check_scheduler
from regiotool.atlas.store.description import map_variable, variable_entry
from regiotool.atlas.store.folder import check_folder, check_inputs, new_atlas_folder
from regiotool.atlas.store.map_layers import MapContent, write_maps
from regiotool.atlas.store.stored_model import open_atlas, save_description, save_model
from regiotool.errors import InputError
from regiotool.formats.files.names import safe_stems
from regiotool.formats.gis.polygons import read_boundary
from regiotool.formats.gis.rasters import copy_clipped
from regiotool.formats.qgis.project import write_project
from regiotool.messages import Message
from regiotool.progress import Progress, silent
from regiotool.report.language import check_language, localised
from regiotool.report.maps.variables import write_map_figures
from regiotool.report.pages.atlas import write_atlas_report
from regiotool.spatial.geometry import Geometry
from regiotool.spatial.grid import Grid, buffered_hull
from regiotool.spatial.interpolator import check_gauges
from regiotool.workflows.atlas.sources import (
    BUNDLED_BOUNDARY,
    AtlasSources,
    Study,
    read_study,
)

_COVARIATE_MARGIN = 0.25  # of the region's width: a site's catchment may reach past the boundary


@dataclass(frozen=True)
class MapSettings:
    """How the maps are made.

    Attributes:
        crs: A projection in metres. By default one that suits the region.
        cell_m: The side of a cell. By default a round size, for up to about 900 cells across.
        scheduler: The address of a Dask scheduler, whose workers then compute the tiles.
        lang: Of the report and the figures: "en" or "pt".
    """

    crs: str | None = None
    cell_m: float | None = None
    scheduler: str | None = None
    lang: str = "en"


_BUNDLED, _DEFAULT_MAPS = AtlasSources(), MapSettings()


def build_atlas(
    output: Path | str,
    sources: AtlasSources = _BUNDLED,
    interpolation: Interpolation = DEFAULT_INTERPOLATION,
    maps: MapSettings = _DEFAULT_MAPS,
    *,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Atlas:
    """Fit the surfaces, write the atlas folder, and return the atlas, open."""
    maps = replace(maps, lang=check_language(maps.lang))
    check_folder(Path(output), overwrite)
    check_inputs(Path(output), sources.files)
    if maps.scheduler is not None:
        check_scheduler(maps.scheduler)
    atlas, study = prepare_atlas(sources, interpolation, maps.crs, progress)
    grid = Grid.covering(atlas.boundary_xy, maps.cell_m)
    warnings = fit_atlas(atlas, study, progress)
    with new_atlas_folder(Path(output), overwrite) as folder:
        atlas.rasters = _copy_covariates(folder, atlas)
        content = _content(atlas, study, grid)
        surfaces = MapSurfaces(atlas.model, study.mapped, atlas.rasters)
        written = write_maps(folder, content, surfaces, maps.scheduler, progress)
        mapped = {variable.name: variable for variable in written.variables}
        atlas.description |= {
            "grid": grid,
            "variables": {n: variable_entry(atlas.model, n, mapped.get(n)) for n in atlas.names},
            "warnings": [*warnings, *written.warnings],
        }
        shown = localised(written.variables, maps.lang)
        write_project(folder, shown)
        write_map_figures(folder, content, shown, maps.lang, progress)
        write_atlas_report(folder, atlas, shown, maps.lang)
        save_model(folder, atlas)
        save_description(folder, atlas.description)
    return open_atlas(output)


def prepare_atlas(
    sources: AtlasSources,
    interpolation: Interpolation = DEFAULT_INTERPOLATION,
    map_crs: str | None = None,
    progress: Progress = silent,
) -> tuple[Atlas, Study]:
    """An atlas in memory, whose surfaces are fitted when first used."""
    outline = sources.boundary or (None if sources.gauges else BUNDLED_BOUNDARY)
    boundary = None if outline is None else read_boundary(outline)
    study = read_study(sources, None if boundary is None else boundary.bounds, progress)
    interpolation.check_against(study.gauges, study.drift)
    projection = map_projection(study.gauges, boundary, map_crs)
    layout = Layout(study.gauges, projection)
    if boundary is None:
        boundary = projection.geometry_to_lonlat(_hull(layout))
    elif not projection.geometry_to_xy(boundary).intersects(_hull(layout)):
        raise InputError.of("build.boundary_far", outline=outline)
    description = {
        "regiotool_version": regiotool.__version__,
        "inputs": _inputs(sources, outline, map_crs),
        "interpolation": interpolation,
        "crs": projection.crs,
        "gauge_count": len(study.gauges),
        "reference_area_km2": layout.area_range_km2[1],
        **study.account,
    }
    if "period" in description:
        description["period"] = asdict(study.account["period"])
    model = RegionalModel(layout, study.mapped + study.supporting, interpolation, study.drift)
    rasters = {name: Path(path) for name, path in sources.covariates.items()}
    return Atlas(model, boundary, description, None, rasters, lambda: study.network), study


def fit_atlas(atlas: Atlas, study: Study, progress: Progress = silent) -> list[str]:
    """Fit every surface, and return all that the user should know of the inputs and the fits."""
    extent = np.vstack([atlas.gauges.lonlat, shapely.get_coordinates(atlas.boundary)])
    warnings = [*study.warnings, *atlas.cautions, *atlas.projection.warnings(extent)]
    codes = atlas.gauges.codes
    warnings += check_gauges(atlas.model.layout.xy, np.zeros(len(codes)), names=codes)[1]
    for done, name in enumerate(atlas.names, 1):
        of_map, *others = (atlas.model.surface(name, kind).warnings for kind in atlas.model.kinds)
        if name in study.mapped:
            warnings += of_map
            warnings += [
                Message("build.with_attributes", remark=remark)
                for remarks in others
                for remark in remarks
                if remark not in of_map
            ]
        progress("Fitting surfaces", done, len(atlas.names))
    return list(dict.fromkeys(warnings))


def _hull(layout: Layout) -> Geometry:
    outlines = layout.projection.geometry_to_xy(list(layout.gauges.catchments.values()))
    corners = shapely.get_coordinates(shapely.convex_hull(outlines))
    around_gauges = buffered_hull(layout.xy)
    return shapely.union(around_gauges, shapely.multipoints(corners)).convex_hull


def _inputs(sources: AtlasSources, outline: Path | None, map_crs: str | None) -> dict[str, Any]:
    """The inputs by file name alone, so that an atlas does not tell where its maker keeps them."""

    def name(path: Path | None) -> str | None:
        return None if path is None else Path(path).name

    return {
        "gauges": name(sources.gauges) or "bundled",
        "flows": [name(path) for path in sources.flows],
        "records": replace(sources.records, system_energy=None) if sources.flows else None,
        "system_energy": name(sources.records.system_energy),
        "catchments": name(sources.catchments),
        "dem": name(sources.dem),
        "covariates": {key: name(path) for key, path in sources.covariates.items()},
        "attributes": list(sources.attributes),
        "region": sources.region,
        "boundary": name(outline),
        "crs": sources.crs,
        "map_crs": map_crs,
    }


def _copy_covariates(folder: Path, atlas: Atlas) -> dict[str, Path]:
    outlines = atlas.projection.geometry_to_xy(list(atlas.gauges.catchments.values()))
    extent = shapely.box(*shapely.total_bounds([atlas.boundary_xy, *outlines]))
    region = extent.buffer(_COVARIATE_MARGIN * np.sqrt(extent.area), join_style="mitre")
    copies = {}
    for name, stem in safe_stems(atlas.rasters).items():
        copies[name] = folder / "model" / "covariates" / f"{stem}.tif"
        copies[name].parent.mkdir(parents=True, exist_ok=True)
        copy_clipped(atlas.rasters[name], copies[name], region, atlas.projection.crs)
    return copies


def _content(atlas: Atlas, study: Study, grid: Grid) -> MapContent:
    gauges, drift = atlas.gauges, study.drift
    shown = ("years", *study.mapped, *drift.covariates, *drift.attributes)
    columns: dict[str, Any] = {"code": gauges.codes, "name": gauges.names, **gauges.labels}
    columns["area_km2"] = gauges.area_km2
    columns |= {name: gauges.columns[name] for name in shown if name in gauges.columns}
    return MapContent(
        [map_variable(atlas.model, name) for name in study.mapped],
        grid,
        atlas.projection,
        atlas.boundary_xy,
        atlas.model.layout.xy,
        columns,
        {code: atlas.projection.geometry_to_xy(p) for code, p in gauges.catchments.items()},
    )
