"""The report of a storage study."""

from functools import partial
from pathlib import Path

from regiotool.atlas.query.site import Site
from regiotool.base.estimate import Z_90, Estimate
from regiotool.formats.files.output import new_file
from regiotool.report.figures.storage import curve_label, curves_png
from regiotool.report.language import Language
from regiotool.report.pages.plant import FigureRow
from regiotool.report.pages.render import render
from regiotool.report.rounding import rounded
from regiotool.workflows.reports.river import river_facts, subject
from regiotool.workflows.risk.storage_study import StorageStudy

_HEADLINES = ("volume", "yield", "share", "draft", "volume_at_risk", "failures")


def write_storage_report(
    path: Path | str,
    study: StorageStudy,
    lang: str = "en",
    overwrite: bool = False,
    *,
    name: str | None = None,
    site: Site | None = None,
    record_name: str | None = None,
) -> None:
    """Write a reservoir's yield, or the volume for a draft, as one HTML file that works offline.

    Parameters
    ----------
    path : path
        The file to write.
    study : StorageStudy
        From ``study_storage``. With ``curves=True`` the report has the storage-yield curves.
    lang : str
        "en" or "pt".
    overwrite : bool
        Whether to replace a file that exists.
    name : str, optional
        The site's name, for the title.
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
    >>> study = rt.study_storage(flows, volume_hm3=300, curves=True, series=20, years=100)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rt.write_storage_report(f"{folder}/storage.html", study, "pt", name="Salto")
    """
    say = Language(lang)
    figures, facts = _figures(study, say), list(river_facts(study, site, record_name, say))
    if error := study.mean_flow_error:
        facts.append((say("Standard error of the mean flow"), say.number(error, ".0%")))
    mean = FigureRow(say("Mean flow"), _known(study.mean_flow_m3s, study, say), "m³/s")
    drawn = study.curves, study.risk, study.mean_flow_m3s, study.volume_hm3
    page = render(
        "storage.html",
        say,
        name=name,
        study=study,
        subject=subject(study, site, record_name, say),
        headlines=[figures[key] for key in _HEADLINES if key in figures] or [mean],
        known=partial(_known, study=study, say=say),
        facts=facts,
        figures=list(figures.values()),
        warnings=study.warnings,
        assumptions=study.notes,
        curve_labels=[curve_label(curve, say) for curve in study.curves],
        curves_png=curves_png(*drawn, lang, in_report=True) if study.curves else None,
    )
    with new_file(Path(path), overwrite) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _known(value: float, study: StorageStudy, say: Language) -> str:
    """A flow or a volume, to no more figures than the mean flow is known to."""
    reach = Z_90 * (study.mean_flow_error or 0.0) * value
    return rounded(Estimate(value, value - reach, value + reach), say).value


def _figures(study: StorageStudy, say: Language) -> dict[str, FigureRow]:
    """The answers to what was asked."""
    risk, uncertain = 100 * study.risk, study.uncertainty or study.mean_flow_error
    without = study.yield_without_uncertainty_m3s if uncertain else None
    failures = None if study.failure_risk is None else float(f"{100 * study.failure_risk:.2g}")
    rows = {
        "volume": (say("Useful volume"), study.volume_hm3, "hm³"),
        "yield": (say("Yield at a risk of {risk:g}% a year", risk=risk), study.yield_m3s, "m³/s"),
        "share": (say("Yield over mean flow"), study.yield_percent_of_mean, "%"),
        "without": (say("Yield without parameter uncertainty"), without, "m³/s"),
        "record_yield": (
            say("Yield that never fails on the record"),
            study.record_yield_m3s,
            "m³/s",
        ),
        "draft": (say("Draft"), study.draft_m3s, "m³/s"),
        "volume_at_risk": (
            say("Volume for the draft, at a risk of {risk:g}% a year", risk=risk),
            study.volume_at_risk_hm3,
            "hm³",
        ),
        "record_volume": (
            say("Volume that never fails the draft on the record"),
            study.record_volume_hm3,
            "hm³",
        ),
        "failures": (say("Years in which the useful volume fails the draft"), failures, "%"),
    }
    as_they_are = {"volume": ".12g", "draft": ".12g", "failures": "g", "share": ".0f"}
    return {
        key: FigureRow(
            label,
            say.number(value, as_they_are[key])
            if key in as_they_are
            else _known(value, study, say),
            unit,
        )
        for key, (label, value, unit) in rows.items()
        if value is not None
    }
