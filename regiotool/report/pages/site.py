"""A site's pre-feasibility study, as one HTML page."""

from collections.abc import Sequence

from regiotool.atlas import variables
from regiotool.atlas.atlas import Atlas
from regiotool.atlas.floods import site_floods
from regiotool.atlas.query.answer import SiteAnswer
from regiotool.report.figures.floods import probability_png
from regiotool.report.figures.site import duration_png, seasons_png, sweep_png
from regiotool.report.language import Language
from regiotool.report.maps.site import site_map_png
from regiotool.report.pages.plant import FigureRow, energy_rows, flow_rows, headlines, plant_facts
from regiotool.report.pages.render import render
from regiotool.spatial.geometry import Geometry

_LIMITS = (
    "site.period",
    "site.model_low_flows",
    "brazil.other_period",
    "brazil.more_recent",
    "energy.guarantee_no_losses",
)
"""The assumptions that the page lists among its limits."""


def site_report(
    atlas: Atlas,
    answer: SiteAnswer,
    lang: str = "en",
    name: str | None = None,
    streams: Sequence[Geometry] = (),
) -> str:
    """The page, which needs no other file. ``streams`` are a terrain's rivers, for its map."""
    say, plant, estimates = Language(lang), answer.plant, answer.estimates
    parameters = _parameters(answer, say)
    gauges = {gauge.code: gauge for gauge in (*answer.gauges, *answer.nearest_gauges)}
    floods = site_floods(atlas, answer.site) if estimates else None
    limits = [note for note in answer.assumptions if getattr(note, "code", "") in _LIMITS]
    return render(
        "site.html",
        say,
        name=name,
        atlas=atlas,
        atlas_title=atlas_title(atlas.name, atlas.period, say),
        answer=answer,
        headlines=headlines(estimates, say) or parameters[:1],
        flows=flow_rows(estimates, say),
        energies=energy_rows(estimates, say),
        parameters=parameters,
        plant=list(plant_facts(plant, say)) if plant else [],
        gauges=list(gauges.values()),
        months=[say.month(month) for month in answer.monthly_flows],
        floods=floods,
        flood_notes=[w for w in floods.warnings if w not in answer.warnings] if floods else [],
        warnings=answer.warnings,
        assumptions=[note for note in answer.assumptions if note not in limits],
        limits=limits,
        map_png=site_map_png(atlas, answer, lang, streams),
        seasons_png=seasons_png(answer, say) if answer.monthly_flows else None,
        duration_png=duration_png(answer, say) if answer.duration_curve else None,
        sweep_png=sweep_png(answer, plant, say) if plant and answer.sweep else None,
        floods_png=probability_png(floods, lang, in_report=True) if floods else None,
    )


def atlas_title(name: str, period: object, say: Language) -> str:
    """An atlas and its years. A user's own keeps its name."""
    title = {"brazil": say("Brazil"), "bicca": "Bicca"}.get(name, name)
    return f"{title}, {period}" if period else title


def _parameters(answer: SiteAnswer, say: Language) -> list[FigureRow]:
    described = {name: variables.describe(name) for name in answer.parameters}
    return [
        FigureRow(say.title(name, title), answer.parameters[name], say(unit))
        for name, (title, unit) in described.items()
    ]
