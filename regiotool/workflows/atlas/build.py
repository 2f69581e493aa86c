"""The ``build`` command: from gauges to an atlas, in memory or in a folder."""

import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import regiotool
from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.catchment_grid import CatchmentGrid
from regiotool.atlas.fit.gauge_layout import Layout, map_projection
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.fit.settings import DEFAULT_INTERPOLATION, Interpolation
from regiotool.atlas.query.map_values import MapSurfaces
from regiotool.atlas.store.cluster import check_scheduler
from regiotool.atlas.store.description import map_variable, variable_entry
from regiotool.atlas.store.folder import check_folder, check_inputs, new_atlas_folder
from regiotool.atlas.store.map_layers import MapContent, write_maps
from regiotool.atlas.store.stored_model import (
    open_atlas,
    save_description,
    save_model,
    with_identity,
)
from regiotool.base.processes import start_helpers
from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError
from regiotool.formats.files.names import safe_stems
from regiotool.formats.gis.dem_files import dem_name
from regiotool.formats.gis.rasters import copy_clipped
from regiotool.formats.qgis.atlas_project import write_project
from regiotool.formats.tables.frames import Input, input_name
from regiotool.messages import Message
from regiotool.report.figures.diagnostics import surface_png
from regiotool.report.language import check_language, localised
from regiotool.report.maps.captions import atlas_title
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.project_setting import project_setting
from regiotool.report.maps.sheet import MAP_FORMATS
from regiotool.report.maps.variables import MapDressing, write_map_figures
from regiotool.report.pages.atlas import write_atlas_report
from regiotool.report.pages.atlas_surfaces import surface_figures
from regiotool.spatial.geometry import Geometry
from regiotool.spatial.grid import Grid, buffered_hull
from regiotool.spatial.interpolator import check_gauges
from regiotool.workflows.atlas.bundled import (
    asked_region,
    boundary_name,
    is_national,
    national_atlas,
    national_cell_m,
    region_entries,
)
from regiotool.workflows.atlas.context_files import placed_context, read_context
from regiotool.workflows.atlas.dressing import drawn_region, dress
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

    Attributes
    ----------
    crs : str, optional
        A projection in metres. By default one that suits the region.
    cell_m : float, optional
        The side of a cell, in metres. By default a round size, for up to about 900 cells across.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then compute the tiles.
    lang : str
        Of the report and the figures: "en" or "pt".
    map_format : str
        "pdf" or "svg" writes each map in that format too, beside the PNG that the report shows.
    context : list of paths
        Vector files of your own to draw on the maps, such as rivers, towns or plants.
    """

    crs: str | None = None
    cell_m: float | None = None
    scheduler: str | None = None
    lang: str = "en"
    map_format: str = "png"
    context: Sequence[Path | str] = ()

    @property
    def context_files(self) -> list[Path]:
        """``context`` as a list, even if one path was given."""
        single = isinstance(self.context, Path | str)
        return [Path(str(self.context))] if single else list(map(Path, self.context))


_BUNDLED, _DEFAULT_MAPS = AtlasSources(), MapSettings()


@dataclass(eq=False, repr=False, kw_only=True)
class UnwrittenAtlas(Atlas):
    """An atlas in memory. It answers sites and can be validated, and has maps once written."""

    _study: Study
    _grid: Grid
    _maps: MapSettings
    _sources: AtlasSources
    _dressing: MapDressing

    def write(
        self, output: Path | str, *, overwrite: bool = False, progress: Progress = silent
    ) -> Atlas:
        """Compute the maps, write the atlas folder, and return the atlas opened from it."""
        _check_output(Path(output), overwrite, [*self._sources.files, *self._maps.context_files])
        maps, names = self._maps, self._study.mapped
        with new_atlas_folder(Path(output), overwrite) as folder:
            description = with_identity(self.description, output)
            atlas = replace(self, rasters=_copy_covariates(folder, self), description=description)
            content = _content(atlas, self._study, self._grid)
            figures = surface_figures(atlas.model, names, maps.lang)
            surfaces = MapSurfaces(atlas.model, names, atlas.rasters)
            written = write_maps(folder, content, surfaces, maps.scheduler, progress)
            description["variables"] = description["variables"] | {
                each.name: variable_entry(atlas.model, each.name, each)
                for each in written.variables
            }
            description["warnings"] = [*description["warnings"], *written.warnings]
            shown = localised(written.variables, maps.lang)
            dressing = dress(atlas, self._sources, names, self._dressing, maps.lang)

            def write_the_rest() -> None:
                setting = project_setting(atlas.projection, atlas.boundary_xy, dressing, maps.lang)
                write_project(folder, shown, atlas_title(atlas, maps.lang), maps.lang, setting)
                save_model(folder, atlas)

            options = maps.lang, progress, dressing, maps.map_format
            write_map_figures(folder, content, shown, *options, meanwhile=write_the_rest)
            write_atlas_report(folder, atlas, shown, dict(figures), maps.lang)
            save_description(folder, description)
        return open_atlas(output if Path(output).exists() else Path(output).resolve())


def build_atlas(
    output: Path | str | None = None,
    sources: AtlasSources = _BUNDLED,
    interpolation: Interpolation = DEFAULT_INTERPOLATION,
    maps: MapSettings = _DEFAULT_MAPS,
    *,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Atlas:
    """Fit regional surfaces to gauges, as ``regiotool build`` does.

    Parameters
    ----------
    output : path, optional
        The folder to write, with rasters, a QGIS project and a report. Without it nothing is
        written, and the atlas's ``write(output)`` does that later.
    sources : AtlasSources
        The gauges and all that is known of them. By default Bicca's, which are bundled.
    interpolation : Interpolation
        The method. By default the best at gauges left out.
    maps : MapSettings
        The maps' projection, cell, language, format and context.
    overwrite : bool
        Whether to replace an atlas that is in ``output``.
    progress : callable
        Called with a step's name, the units done and their total.

    Returns
    -------
    Atlas
        Ready for sites. What was doubtful is in its ``description["warnings"]``.

    Raises
    ------
    InputError
        If a source or a setting cannot be used, or ``output`` may not be written.

    Examples
    --------
    >>> import pandas as pd, regiotool as rt
    >>> gauges = pd.DataFrame({"lat": [-27, -27, -26], "lon": [-50, -49, -49], "mlt": [20, 24, 28]})
    >>> atlas = rt.build_atlas(None, rt.AtlasSources(gauges), rt.Interpolation("thiessen"))
    >>> atlas.local_values([[-49.1, -26.2]], ["mlt"])["mlt"].round()
    array([28.])
    """
    if isinstance(output, AtlasSources):
        raise InputError.of("build.sources_as_output")
    maps = replace(maps, lang=check_language(maps.lang), map_format=maps.map_format.lower())
    if maps.map_format not in MAP_FORMATS:
        raise InputError.of("maps.unknown_format", text=maps.map_format)
    if output is not None:
        _check_output(Path(output), overwrite, [*sources.files, *maps.context_files])
    if maps.scheduler is not None:
        check_scheduler(maps.scheduler)
    own = read_context(maps.context_files)
    if output is not None and len(sources.variables) != 1:
        start_helpers(write_map_figures.__module__, surface_png.__module__)
    if is_national(sources):
        atlas, study = national_atlas(sources, interpolation, maps.crs)
        cell_m = national_cell_m(atlas) if maps.cell_m is None else maps.cell_m
        grid, warnings = Grid.covering(atlas.boundary_xy, cell_m), []
    else:
        atlas, study = prepare_atlas(sources, interpolation, maps.crs, progress)
        grid = Grid.covering(atlas.boundary_xy, maps.cell_m)
        warnings = fit_atlas(atlas, study, progress)
    region = drawn_region(atlas, sources)
    placed, unseen = placed_context(own, MapFrame.around(atlas.projection, region.bounds))
    dressing, warnings = MapDressing(region, own=placed), [*warnings, *unseen]
    entries = {name: variable_entry(atlas.model, name, None) for name in atlas.names}
    atlas.description |= {"grid": grid, "variables": entries, "warnings": warnings}
    parts = {field.name: getattr(atlas, field.name) for field in fields(atlas)}
    held = UnwrittenAtlas(
        **parts, _study=study, _grid=grid, _maps=maps, _sources=sources, _dressing=dressing
    )
    return held if output is None else held.write(output, overwrite=overwrite, progress=progress)


def _check_output(folder: Path, overwrite: bool, inputs: list[Path]) -> None:
    check_folder(folder, overwrite)
    check_inputs(folder, inputs)


def prepare_atlas(
    sources: AtlasSources,
    interpolation: Interpolation = DEFAULT_INTERPOLATION,
    map_crs: str | None = None,
    progress: Progress = silent,
) -> tuple[Atlas, Study]:
    """An atlas in memory, whose surfaces are fitted when first used."""
    if sources.gauges is None and sources.boundary is None and not sources.states:
        sources = replace(sources, boundary=BUNDLED_BOUNDARY)
    boundary = asked_region(sources)
    study = read_study(sources, None if boundary is None else boundary.bounds, progress)
    interpolation.check_against(study.gauges, study.drift)
    projection = map_projection(study.gauges, boundary, map_crs)
    layout = Layout(study.gauges, projection)
    if boundary is None:
        boundary = projection.geometry_to_lonlat(_hull(layout))
    elif not projection.geometry_to_xy(boundary).intersects(_hull(layout)):
        outline = boundary_name(sources) if sources.states else input_name(sources.boundary)
        raise InputError.of("build.boundary_far", outline=outline)
    description = {
        "regiotool_version": regiotool.__version__,
        "inputs": _inputs(sources, map_crs),
        "interpolation": interpolation,
        "crs": projection.crs,
        "gauge_count": len(study.gauges),
        "reference_area_km2": layout.area_range_km2[1],
        **study.account,
        **region_entries(sources),
    }
    if "period" in description:
        description["period"] = asdict(study.account["period"])
    model = RegionalModel(layout, study.mapped + study.supporting, interpolation, study.drift)
    rasters = {name: Path(path) for name, path in sources.covariates.items()}
    description = with_identity(description, None)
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


def _inputs(sources: AtlasSources, map_crs: str | None) -> dict[str, Any]:
    """The inputs by file name alone, so that an atlas does not tell where its maker keeps them."""

    def name(path: Input | None) -> str | None:
        return None if path is None else Path(input_name(path)).name

    return {
        "gauges": name(sources.gauges) or "bundled",
        "flows": [name(path) for path in sources.flow_inputs],
        "records": replace(sources.records, system_energy=None) if sources.flow_inputs else None,
        "system_energy": name(sources.records.system_energy),
        "catchments": name(sources.catchments),
        "dem": None if sources.dem is None else dem_name(sources.dem),
        "covariates": {key: name(path) for key, path in sources.covariates.items()},
        "attributes": list(sources.attributes),
        "region": sources.region,
        "boundary": boundary_name(sources),
        "crs": sources.crs,
        "map_crs": map_crs,
    }


def _copy_covariates(folder: Path, atlas: Atlas) -> dict[str, Path]:
    outlines = atlas.projection.geometry_to_xy(list(atlas.gauges.catchments.values()))
    extent = shapely.box(*shapely.total_bounds([atlas.boundary_xy, *outlines]))
    region = extent.buffer(_COVARIATE_MARGIN * np.sqrt(extent.area), join_style="mitre")
    copies = {}
    for name, stem in safe_stems(atlas.rasters).items():
        is_grid = atlas.rasters[name].suffix == CatchmentGrid.SUFFIX
        suffix = CatchmentGrid.SUFFIX if is_grid else ".tif"
        copies[name] = folder / "model" / "covariates" / f"{stem}{suffix}"
        copies[name].parent.mkdir(parents=True, exist_ok=True)
        if is_grid:
            shutil.copyfile(atlas.rasters[name], copies[name])
        else:
            copy_clipped(atlas.rasters[name], copies[name], region, atlas.projection.crs)
    return copies


def _content(atlas: Atlas, study: Study, grid: Grid) -> MapContent:
    gauges, drift = study.gauges, study.drift
    shown = ("years", *study.mapped, *drift.covariates, *drift.attributes)
    columns: dict[str, Any] = {"code": gauges.codes, "name": gauges.names, **gauges.labels}
    columns["area_km2"] = gauges.area_km2
    columns |= {name: gauges.columns[name] for name in shown if name in gauges.columns}
    return MapContent(
        [map_variable(atlas.model, name) for name in study.mapped],
        grid,
        atlas.projection,
        atlas.boundary_xy,
        atlas.projection.to_xy(gauges.lonlat),
        columns,
        {code: atlas.projection.geometry_to_xy(p) for code, p in gauges.catchments.items()},
        even_levels=not atlas.is_national,
    )
