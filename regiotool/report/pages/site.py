"""A site's report, as one HTML page."""

from collections.abc import Iterator

from regiotool.atlas import variables
from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import SiteAnswer
from regiotool.base.estimate import Estimate
from regiotool.energy.plant import Plant
from regiotool.messages import Term
from regiotool.report.figures.site import duration_png, location_png, sweep_png
from regiotool.report.labels import label_and_unit
from regiotool.report.language import Language
from regiotool.report.pages.render import render

Row = tuple[str, Estimate, str]

_HEADLINES = (
    "mean_flow_m3s",
    "q95_m3s",
    "mean_energy_mw",
    "physical_guarantee_mw",
    "firm_energy_mw",
)


def site_report(atlas: Atlas, answer: SiteAnswer, lang: str = "en", name: str | None = None) -> str:
    """The page, which needs no other file."""
    say, plant, estimates = Language(lang), answer.plant, answer.estimates
    figures = {key: _figure(key, estimate, say) for key, estimate in estimates.items()}
    parameters = _parameters(answer, say)
    headlines = [figures[key] for key in _HEADLINES if key in figures]
    gauges = {gauge.code: gauge for gauge in (*answer.gauges, *answer.nearest_gauges)}
    weighed = "mlt" if "mlt" in atlas.names else atlas.names[0]
    return render(
        "site.html",
        say,
        name=name,
        atlas=atlas,
        answer=answer,
        headlines=headlines or parameters[:4],
        figures=[row for key, row in figures.items() if key != "area_km2"],
        parameters=parameters,
        plant=[] if plant is None else list(_plant(plant, say)),
        gauges=list(gauges.values()),
        weighed=weighed,
        location_png=location_png(atlas, answer, say),
        duration_png=duration_png(answer, say) if answer.duration_curve else None,
        sweep_png=sweep_png(answer, plant, say) if plant and answer.sweep else None,
    )


def _figure(key: str, estimate: Estimate, say: Language) -> Row:
    label, unit = label_and_unit(key)
    return say(label), estimate, say(unit)


def _parameters(answer: SiteAnswer, say: Language) -> list[Row]:
    return [
        (say.title(name, variables.describe(name)[0]), found, say(variables.describe(name)[1]))
        for name, found in answer.parameters.items()
    ]


def _plant(plant: Plant, say: Language) -> Iterator[tuple[str, str]]:
    """Each input of the plant, as it was given. What plays no part is left out."""

    def given(value: float, unit: str = "") -> str:
        return f"{say.number(value, '.6g')} {unit}".strip()

    yield say("Size class"), plant.size_class
    yield say("Head"), given(round(plant.head_m, 2), "m")
    if plant.head_loss_m:
        yield say("Head loss at the design flow"), given(plant.head_loss_m, "m")
    yield say("Design flow"), given(plant.design_flow_m3s, "m³/s")
    yield say("Minimum flow of a unit"), given(plant.start_flow_m3s, "m³/s")
    yield say("Residual flow"), given(plant.residual_flow_m3s, "m³/s")
    if plant.consumptive_use_m3s:
        yield say("Consumptive use"), given(plant.consumptive_use_m3s, "m³/s")
    yield say("Units"), given(plant.units)
    if plant.turbine:
        yield say("Turbine"), Term(plant.turbine).label(say.code)
        yield say("Efficiency at full load"), given(round(plant.full_load_efficiency, 3))
    elif curve := plant.efficiency_curve:
        points = (say("{value:g} at {share:.0%}", value=v, share=share) for share, v in curve)
        yield say("Efficiency, by a unit's load"), "; ".join(points)
    else:
        yield say("Efficiency"), given(plant.efficiency)
    yield say("Availability"), given(plant.availability)
    for name in ("teif", "ip", "electrical_losses", "internal_use_mw"):
        if value := getattr(plant, name):
            yield Term(name).label(say.code), given(value, "MW" * name.endswith("_mw"))
    if plant.tailrace is not None:
        level_m = float(plant.tailrace.level_m(plant.full_load_flow_m3s, plant.downstream_level_m))
        yield say("Tailwater at full load, from its curve"), given(round(level_m, 2), "m")
    if plant.downstream_level_m is not None:
        yield say("Level downstream"), given(plant.downstream_level_m, "m")
    if plant.upstream_storage_hm3:
        yield say("Storage upstream"), given(plant.upstream_storage_hm3, "hm³")
