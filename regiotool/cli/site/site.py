"""``regiotool site``."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import Json, Overwrite
from regiotool.cli.output import front, print_json, print_written
from regiotool.cli.plant.options import PlantFlags, SystemFlags
from regiotool.cli.report_options import ReportFlags
from regiotool.cli.risk.shot_noise_options import KernFlags
from regiotool.cli.site.flow_model_options import ModelFlags
from regiotool.cli.site.location_options import LocationFlags
from regiotool.cli.site.measured_options import MeasuredFlags
from regiotool.errors import InputError


def command(
    location: LocationFlags,
    plant_flags: PlantFlags,
    model: ModelFlags,
    system: SystemFlags,
    kern: KernFlags,
    measured: MeasuredFlags,
    report: ReportFlags,
    save_catchment: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the polygon, as .gpkg, .geojson or .shp."),
    ] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """A site's flows, and a plant's energy there, each with a 90% interval.

    A head is enough for a plant: its design flow is then the mean flow.

    Example: regiotool site --lat -26.90 --lon -49.55 --area 420 --head 45 --design-flow 12
    """
    from regiotool.atlas.query.flow_models import ShotNoiseModel
    from regiotool.cli.site.site_text import print_answer
    from regiotool.workflows.reports.site import write_site_report
    from regiotool.workflows.site.catchment_file import write_catchment
    from regiotool.workflows.site.site import evaluate_site, with_kern

    report.check(overwrite, location.inputs, name_is_printed=True)
    _check_catchment(save_catchment, overwrite, location)
    if kern.kern and model.model and model.model.lower() != ShotNoiseModel.name:
        raise InputError.of("site.kern_with_model", model=model.model)
    model = replace(model, model=ShotNoiseModel.name) if kern.kern else model
    plant, assumptions = plant_flags.plant(), model.assumptions(system)
    atlas, site = location.resolve()
    if kern.kern:
        site = with_kern(site, atlas, kern.basin(atlas.at(site).area_km2))
    answer = evaluate_site(site, plant, atlas, assumptions, **measured.arguments())
    if report.path is not None:
        write_site_report(
            report.path,
            atlas,
            answer,
            report.language,
            overwrite,
            name=report.name,
            dem=location.dem or None,
        )
    if save_catchment is not None:
        write_catchment(save_catchment, site, overwrite)
    if json:
        named = {"name": report.name} if report.name else {}
        warnings = [front().word(warning) for warning in answer.warnings]
        print_json(named | answer.to_json() | {"warnings": warnings})
        return
    print_answer(answer, report.name)
    print_written(report.path, save_catchment)


def _check_catchment(path: Path | None, overwrite: bool, location: LocationFlags) -> None:
    from regiotool.formats.files.output import check_outputs
    from regiotool.workflows.site.catchment_file import catchment_files

    if path is None:
        return
    if not location.dem and location.catchment is None:
        raise InputError.of("fetch.no_catchment")
    check_outputs(catchment_files(path), overwrite, location.inputs)
