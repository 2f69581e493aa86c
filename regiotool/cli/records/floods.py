"""``regiotool floods``"""

from dataclasses import astuple, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli import output
from regiotool.cli.options import Json, Overwrite, PeriodText, Seed, YearStart, option, plot_output
from regiotool.cli.reading_options import GaugeCode, ReadFlags
from regiotool.cli.site.location_options import LocationFlags
from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.flows.floods.study import FloodStudy


def command(
    flows: Annotated[
        Path | None, typer.Argument(metavar="[FLOWS]", help="Daily flows, in place of a site.")
    ] = None,
    *,
    location: LocationFlags,
    return_periods_years: Annotated[
        list[float] | None,
        option("--return-period", "YEARS", "May be repeated. Default: seven, from 2 to 1000."),
    ] = None,
    plot: Annotated[Path | None, plot_output("Draw the probability plot.")] = None,
    lang: Annotated[str, option("--lang", "en|pt", "Language of the plot.")] = "en",
    gauge: GaugeCode = None,
    period: PeriodText = None,
    year_start: YearStart = 1,
    reading: ReadFlags,
    seed: Seed = 0,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Floods by return period, from a record or at a site on an atlas of records.

    They are for screening, not for a spillway's design. With FLOWS, --area gives the peaks.

    Example: regiotool floods flows.csv --area 850 --return-period 100 --plot floods.png
    """
    from regiotool.formats.files.output import check_outputs, check_suffix
    from regiotool.report.language import check_language
    from regiotool.workflows.records.floods import study_floods

    if (flows is not None) == replace(location, area_km2=None).given:
        raise InputError.of("floods.record_or_site")
    check_language(lang)
    check_suffix(plot, ".png")
    check_outputs([plot], overwrite, [flows, *location.inputs])
    atlas, source = location.resolve() if flows is None else (None, flows)
    study = study_floods(
        source,
        atlas,
        return_periods_years or (),
        area_km2=None if flows is None else location.area_km2,
        gauge=gauge,
        period=period,
        year_start=year_start,
        options=reading.options(),
        seed=seed,
    )
    if plot is not None:
        from regiotool.report.figures.floods import probability_png

        output.write_plot(plot, probability_png(study, lang), overwrite)
    if as_json:
        output.print_json(study.to_json())
        return
    _print(study)
    output.print_written(plot)
    output.print_warnings(study.warnings)


def _print(study: "FloodStudy") -> None:
    from regiotool.flows.floods.annual_maxima import fuller_factor

    gauges = list(study.maxima_m3s)
    source = gauges[0] if study.atlas is None else f"{len(gauges)} gauges of {study.atlas}"
    kinds = ("Daily",) if study.area_km2 is None else ("Daily", "Peak")
    rows: list[tuple[object, ...]] = [
        (
            f"{flood.return_period_years:g} years",
            *astuple(flood.daily_flow_m3s),
            *(astuple(flood.peak_flow_m3s) if flood.peak_flow_m3s else ()),
        )
        for flood in study.floods
    ]
    blank = (None,) * 3 * (len(kinds) - 1)
    output.print_table(
        f"Floods in m³/s, from {study.gauge_years} annual maxima at {source}, {study.period}",
        ("Return period", *(cell for kind in kinds for cell in (kind, "90% from", "to"))),
        [("Mean annual flood", *astuple(study.mean_annual_flood_m3s), *blank), *rows],
    )
    print(f"GEV with L-CV {study.l_cv:.4f} and L-skewness {study.l_skewness:.4f}.")
    if study.area_km2 is not None:
        print(
            f"Peaks are {fuller_factor(study.area_km2):.2f} times the daily flows, by Fuller's "
            f"formula for {study.area_km2:g} km². Their intervals leave out its error."
        )
    if (test := study.heterogeneity) and len(gauges) > 1:
        print(f"The region is {test.verdict}: Hosking and Wallis's H is {test.h:.1f}.")
