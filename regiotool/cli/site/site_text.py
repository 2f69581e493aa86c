"""A site's answer as tables on a terminal."""

from regiotool.atlas.query.answer import SiteAnswer
from regiotool.cli.estimates import print_estimates
from regiotool.cli.output import print_lines, print_table, print_warnings
from regiotool.cli.plant.summary import plant_line
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.report.labels import parameter_label_and_unit

_SWEEP = {
    "installed_power_mw": "Power",
    "mean_energy_mw": "Mean energy",
    "annual_energy_sd_mw": "Annual s.d.",
    "system_correlation": "Correlation",
    "firm_energy_mw": "Firm energy",
    "physical_guarantee_mw": "Guarantee",
    "capacity_factor": "Capacity factor",
}


def print_answer(answer: SiteAnswer, name: str | None = None) -> None:
    """The figures first, then the details. The warnings are last, where they stay in view."""
    place = f"Latitude {answer.site.lat:g}, longitude {answer.site.lon:g}"
    title = f"{name}. {place}" if name else place
    if answer.estimates:
        print_estimates(title, answer.estimates)
    else:
        print_lines(title, "")
    if answer.plant:
        print(plant_line(answer.plant))
    if found := answer.site.delineation:
        print(
            f"The outlet was moved {found.moved_m:.0f} m, to latitude {found.outlet_lat:.5f}, "
            f"longitude {found.outlet_lon:.5f}, where {found.area_km2:.1f} km² drain."
        )
    print_atlas_used(answer.atlas, answer.period)
    print()
    _print_curves(answer)
    print_estimates("Parameters", answer.parameters, parameter_label_and_unit)
    _print_gauges(answer)
    print_lines("Assumptions", *(f"  {note}" for note in answer.assumptions))
    print_warnings(answer.warnings)


def _print_curves(answer: SiteAnswer) -> None:
    if answer.duration_curve:
        print_table(
            "Duration curve, m³/s",
            ("% of days", "Flow", "90% from", "to"),
            [(p, flow.value, flow.low, flow.high) for p, flow in answer.duration_curve.items()],
        )
    if answer.monthly_flows:
        print_table(
            "Mean flow by month, m³/s",
            ("Month", "Flow", "90% from", "to"),
            [(m, flow.value, flow.low, flow.high) for m, flow in answer.monthly_flows.items()],
        )
    if answer.sweep:
        keys = [key for key in _SWEEP if key in answer.sweep[0].estimates]
        print_table(
            "Other design flows (m³/s and MW)",
            ("Over mean flow", "Design flow", *(_SWEEP[key] for key in keys)),
            [
                (
                    f"{row.design_ratio:g}",
                    row.design_flow_m3s,
                    *(row.estimates[k].value for k in keys),
                )
                for row in answer.sweep
            ],
        )


def _print_gauges(answer: SiteAnswer) -> None:
    gauges = {gauge.code: gauge for gauge in (*answer.gauges, *answer.nearest_gauges)}
    print_table(
        "The gauges that weigh most, and the nearest",
        ("Code", "Name", "Distance, km", "Area, km²", "Weight, %"),
        [
            (g.code, g.name, g.distance_km, g.area_km2, round(100 * g.weight))
            for g in gauges.values()
        ],
    )
