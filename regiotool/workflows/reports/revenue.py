"""The report of a revenue study."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from regiotool.atlas.query.site import Site
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PlantDescription
from regiotool.energy.revenue.case import RevenueCase
from regiotool.formats.files.output import new_file
from regiotool.report.figures.revenue import exceedance_png, npv_png
from regiotool.report.language import Language
from regiotool.report.pages.plant import FigureRow, described_facts, flow_words
from regiotool.report.pages.render import render
from regiotool.workflows.reports.river import river_facts, subject
from regiotool.workflows.risk.revenue_study import RevenueStudy


def write_revenue_report(
    path: Path | str,
    study: RevenueStudy,
    lang: str = "en",
    overwrite: bool = False,
    *,
    name: str | None = None,
    plant: Plant | Mapping[str, Any] | None = None,
    site: Site | None = None,
    record_name: str | None = None,
) -> None:
    """Write the risk in a plant's revenue, as one HTML file that works offline.

    Parameters
    ----------
    path : path
        The file to write.
    study : RevenueStudy
        From ``study_revenue``.
    lang : str
        "en" or "pt".
    overwrite : bool
        Whether to replace a file that exists.
    name : str, optional
        The site's name, for the title.
    plant : Plant or dict, optional
        The plant that was studied, to state its head and its other values.
    site : Site, optional
        The site that was studied, if any, to state its position and area.
    record_name : str, optional
        What to call the record that was studied, such as its file's name.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the file exists or the language is not known.

    Examples
    --------
    >>> import tempfile, regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> flows = DATA_DIR / "examples" / "flows.csv"
    >>> grid = rt.RevenueGrid(design_ratios=[1], years=[15], rates=[0.08])
    >>> plant = {"head_m": 30}
    >>> study = rt.study_revenue(flows, plant, 250, grid=grid)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rt.write_revenue_report(f"{folder}/revenue.html", study, "pt", plant=plant)
    """
    say, case = Language(lang), _leading_case(study)
    facts = list(river_facts(study, site, record_name, say))
    if study.source == "transposed record":
        facts.append((say("Flows"), say("The record, scaled to that mean")))
    described = None if plant is None else PlantDescription(plant)
    if described is not None:
        facts += described_facts(described, say)
    if study.tariff_per_mwh is not None:
        facts.append((say("Tariff, per MWh"), say.number(study.tariff_per_mwh, ".12g")))
    decimals = _money_decimals(case)
    page = render(
        "revenue.html",
        say,
        name=name,
        study=study,
        subject=subject(study, site, record_name, say),
        case=case,
        headlines=list(_headlines(case, decimals, say)),
        plant=described,
        flow_words=flow_words(say),
        facts=facts,
        risks=_risks(study, say),
        money_format=f".{decimals}f",
        chance=partial(_loss_percent, say=say),
        warnings=study.warnings,
        assumptions=study.notes,
        exceedance_png=exceedance_png(case, say),
        npv_png=npv_png(study.cases, study.best, lang, in_report=True) if study.best else None,
    )
    with new_file(Path(path), overwrite) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _leading_case(study: RevenueStudy) -> RevenueCase:
    """The longest concession at the highest rate: its only design flow, its best, or its middle."""
    concession = max((case.years, case.rate) for case in study.cases)
    cases = [case for case in study.cases if (case.years, case.rate) == concession]
    best = [case for case in study.best if (case.years, case.rate) == concession]
    return best[0] if best and len(cases) > 1 else cases[(len(cases) - 1) // 2]


def _money_decimals(case: RevenueCase) -> int:
    """Three figures of the revenue in millions. A difference of two amounts is known no better."""
    return max(2 - math.floor(math.log10((case.reference_revenue or 1e6) / 1e6)), 0)


def _headlines(case: RevenueCase, decimals: int, say: Language) -> Iterator[FigureRow]:
    def millions(label: str, amount: float) -> FigureRow:
        return FigureRow(label, say.number(amount / 1e6, f".{decimals}f"), say("million"))

    found = case.synthetic
    for level in ("p50", "p90", "p99"):
        label = say("Discounted revenue, {level}", level=level.upper())
        if found.revenue:
            yield millions(label, found.revenue[level])
        else:
            percent = say.number(100 * found.ratio[level], ".0f")
            yield FigureRow(label, percent, say("% of the mean year's"))
    if found.npv:
        for level in ("p50", "p90"):
            yield millions(say("Net present value, {level}", level=level.upper()), found.npv[level])
        yield FigureRow(say("Chance of a loss"), _loss_percent(case, say), "%")


def _loss_percent(case: RevenueCase, say: Language) -> str:
    """In whole percents, and never a certainty: the synthetic concessions cannot show one."""
    percent = 100 * (case.synthetic.loss_probability or 0.0)
    return "< 1" if percent < 1 else "> 99" if percent > 99 else say.number(percent, ".0f")


def _risks(study: RevenueStudy, say: Language) -> list[str]:
    words = {
        "natural variability": say("the river's natural variation between years"),
        "parameter uncertainty": say("the uncertainty of the model's parameters"),
        "error of the mean flow": say("the error of the mean flow"),
        "the atlas's error": say("the atlas's error"),
    }
    return [words[risk] for risk in study.risks]
