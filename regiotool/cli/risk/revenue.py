"""``regiotool revenue``"""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import Json, Overwrite, csv_output, plot_output
from regiotool.cli.output import print_json, print_warnings, print_written, progress_bar, write_plot
from regiotool.cli.plant.options import PlantFlags
from regiotool.cli.reading_options import ReadFlags
from regiotool.cli.report_options import ReportFlags, record_name
from regiotool.cli.risk.revenue_options import GridFlags, RevenueFlowFlags
from regiotool.cli.risk.uncertainty_options import UncertaintyFlags
from regiotool.cli.site.basin_options import record_area
from regiotool.cli.site.location_options import LocationFlags
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix

if TYPE_CHECKING:
    from regiotool.workflows.risk.revenue_study import RevenueStudy

_File = Path | None


@dataclass(frozen=True)
class _Files:
    output: Annotated[_File, csv_output("Write a row a case.")] = None
    windows: Annotated[
        _File, typer.Option("--windows", metavar="FILE.csv", help="A row a window of the record.")
    ] = None
    plot: Annotated[_File, plot_output("Draw the probability plots.")] = None
    npv_plot: Annotated[
        _File, typer.Option("--npv-plot", metavar="FILE.png", help="Draw the net present value.")
    ] = None
    overwrite: Overwrite = False

    def check(self, flows: _File, costs: _File, others: list[_File]) -> None:
        if self.windows and flows is None:
            raise InputError.of("revenue.windows_need_record")
        if self.npv_plot and costs is None:
            raise InputError.of("revenue.npv_needs_costs")
        paths = (self.output, self.windows, self.plot, self.npv_plot)
        check_outputs(paths, self.overwrite, [flows, costs, *others])
        for path, suffix in zip(paths, (".csv", ".csv", ".png", ".png"), strict=True):
            check_suffix(path, suffix)

    def check_plot(self, cases: int) -> None:
        if self.plot:
            from regiotool.report.figures.revenue import check_panel_count

            check_panel_count(cases)

    def write(self, study: "RevenueStudy") -> None:
        from regiotool.formats.plants.revenue_tables import case_columns, window_columns
        from regiotool.formats.tables.writer import write_table

        if self.plot or self.npv_plot:
            self._draw(study)
        if self.output:
            write_table(self.output, case_columns(study.cases, study.best), self.overwrite)
        if self.windows:
            write_table(self.windows, window_columns(study.cases), self.overwrite)

    def _draw(self, study: "RevenueStudy") -> None:
        from regiotool.report.figures.revenue import npv_png, probability_png

        if self.plot:
            write_plot(self.plot, probability_png(study.cases), self.overwrite)
        if self.npv_plot:
            write_plot(self.npv_plot, npv_png(study.cases, study.best), self.overwrite)


def command(
    flows: Annotated[
        _File, typer.Argument(metavar="FLOWS", help="Daily flows. Without them, give a site.")
    ] = None,
    *,
    plant: PlantFlags,
    grid: GridFlags,
    tariff: Annotated[
        float | None, typer.Option("--tariff", metavar="PRICE", help="Money per MWh.")
    ] = None,
    costs: Annotated[
        _File,
        typer.Option("--costs", metavar="FILE", help="design_flow_m3s, investment, annual_cost."),
    ] = None,
    flow_flags: RevenueFlowFlags,
    uncertainty: UncertaintyFlags,
    location: LocationFlags,
    reading: ReadFlags,
    files: _Files,
    report: ReportFlags,
    as_json: Json = False,
) -> None:
    """The hydrological risk in a plant's discounted revenue: P50, P90 and P99.

    The flows are those of a daily record, of a record transposed to --mean-flow or to a site,
    or of a site alone. At a site the atlas's error is always included. P90 is the revenue that
    90% of concessions exceed.

    Example: regiotool revenue flows.csv --head 30 --tariff 250 --costs costs.csv --uncertainty
    """
    from regiotool.cli.risk.revenue_text import print_study
    from regiotool.formats.plants.costs import read_costs
    from regiotool.workflows.risk.revenue import study_revenue

    if plant.upstream_storage_hm3 is not None:
        raise InputError.of("revenue.idle_upstream_storage")
    if reading.given and flows is None and costs is None:
        raise InputError.of("revenue.idle_read_options")
    cases, values = grid.grid(), plant.values()
    inputs = [plant.plant_file, plant.tailrace_file, *location.inputs]
    files.check(flows, costs, inputs)
    report.check(files.overwrite, [flows, costs, *inputs])
    curve = read_costs(costs, reading.options()) if costs else None
    files.check_plot(cases.case_count(values, curve))
    location, area_km2 = record_area(location, flows)
    atlas, site = location.resolve() if location.given else (None, None)
    if (source := flows or site) is None:
        raise InputError.of("revenue.no_flows")
    with progress_bar() as progress:
        study = study_revenue(
            source,
            values,
            tariff,
            curve,
            cases,
            site=site if flows else None,
            atlas=atlas,
            **vars(flow_flags),
            uncertainty=uncertainty.resolve(record=flows is not None),
            options=reading.options(),
            area_km2=area_km2,
            progress=progress,
        )
    files.write(study)
    if report.path is not None:
        from regiotool.workflows.reports.revenue import write_revenue_report

        write_revenue_report(
            report.path,
            study,
            report.language,
            files.overwrite,
            name=report.name,
            plant=values,
            site=site,
            record_name=record_name(flows, flow_flags.gauge),
        )
    if as_json:
        print_json(study)
        return
    print_study(study)
    print_written(files.output, files.windows, files.plot, files.npv_plot, report.path)
    print_warnings(study.warnings)
