"""``regiotool generate monthly``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from regiotool.cli.options import Json, Overwrite, csv_output
from regiotool.cli.output import print_json, print_table, print_warnings, progress_bar
from regiotool.cli.reading_options import ReadFlags, RecordArea
from regiotool.cli.risk.generation_options import (
    GenerationFlags,
    HistoryPath,
    SeriesCount,
    SeriesYears,
)
from regiotool.cli.risk.uncertainty_options import UncertaintyFlags
from regiotool.formats.files.output import check_outputs, check_suffix

if TYPE_CHECKING:
    from regiotool.workflows.risk.generate_monthly import MonthlyFlows

_ANNUAL_ROWS = {
    "Mean, m³/s": "mean_flow_m3s",
    "Standard deviation, m³/s": "annual_sd_m3s",
    "Lag-1 correlation": "annual_correlation",
    "Skewness": "annual_skewness",
}


def command(
    flows: HistoryPath,
    *,
    output: Annotated[Path, csv_output("The flows to write.")],
    series: SeriesCount = 100,
    years: SeriesYears = 100,
    area_km2: RecordArea = None,
    model: GenerationFlags,
    uncertainty: UncertaintyFlags,
    reading: ReadFlags,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Generate monthly flows like those of a record.

    Annual flows follow an AR(1) model, and are split into months that keep each year's mean.
    A record under 13 years gets annual flows.

    Example: regiotool generate monthly flows.csv --series 20 --years 50 -o scenarios.csv
    """
    from regiotool.workflows.risk.generate_monthly import generate_monthly

    chosen = uncertainty.resolve()
    check_outputs([output], overwrite, [flows])
    check_suffix(output, ".csv")
    with progress_bar() as progress:
        result = generate_monthly(
            flows,
            series,
            years,
            **vars(model),
            area_km2=area_km2,
            uncertainty=chosen,
            options=reading.options(),
            progress=progress,
        )
    result.write(output, overwrite)
    if as_json:
        keys = ("step", "months", "observed", "generated", "negative_count", "warnings")
        settings = {"series": series, "years": years, "seed": model.seed, "uncertainty": chosen}
        found = {key: getattr(result, key) for key in keys}
        print_json({"record": result.record, **settings, **found})
        return
    _print_moments(result)
    print(f"Wrote {series} series of {years} years of {result.step} flows to {output}.")
    print_warnings(result.warnings)


def _print_moments(result: "MonthlyFlows") -> None:
    both = (result.observed, result.generated)
    rows = [(name, *(getattr(side, key) for side in both)) for name, key in _ANNUAL_ROWS.items()]
    print_table("Annual flows", ("", "Record", "Generated"), rows)
    if result.months is not None:
        keys = ("mean_by_month_m3s", "sd_by_month_m3s")
        columns = [getattr(side, key).tolist() for key in keys for side in both]
        header = ("Month", "Record mean", "Generated mean", "Record s.d.", "Generated s.d.")
        print_table(
            "Monthly flows, m³/s", header, zip(result.months.tolist(), *columns, strict=True)
        )
