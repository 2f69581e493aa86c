"""The report of a plant on a record."""

from pathlib import Path

from regiotool.energy.firm_energy import PowerSystem
from regiotool.energy.plant_run import CriticalPeriod
from regiotool.energy.record_study import RecordEnergy
from regiotool.formats.files.output import new_file
from regiotool.messages import Message
from regiotool.report.figures.energy import years_png
from regiotool.report.language import Language
from regiotool.report.pages.plant import energy_rows, flow_rows, headlines, plant_facts
from regiotool.report.pages.render import render


def write_energy_report(
    path: Path | str,
    study: RecordEnergy,
    lang: str = "en",
    overwrite: bool = False,
    *,
    name: str | None = None,
    system: PowerSystem | None = None,
    critical_period: str | None = None,
) -> None:
    """Write a plant's energy on a record, as one HTML file that works offline.

    Parameters
    ----------
    path : path
        The file to write.
    study : RecordEnergy
        From ``study_energy``.
    lang : str
        "en" or "pt".
    overwrite : bool
        Whether to replace a file that exists.
    name : str, optional
        The site's name, for the title.
    system : PowerSystem, optional
        The power system that the study was given, to state it among the assumptions.
    critical_period : str, optional
        Likewise its critical period, as "1952-05:1956-11".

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
    >>> study = rt.study_energy(flows, rt.Plant(30, 20))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rt.write_energy_report(f"{folder}/energy.html", study, "pt", name="Salto")
    """
    say, assumptions = Language(lang), list(study.assumptions)
    energies = energy_rows(study.estimates, say)
    if system is not None and "firm_energy_mw" in energies:
        ratio, sd_mw = system.storage_ratio, system.inflow_sd_mw
        assumptions.append(Message("site.power_system", ratio=ratio, sd=sd_mw))
    page = render(
        "energy.html",
        say,
        name=name,
        study=study,
        headlines=headlines(study.estimates, say),
        flows=flow_rows(study.estimates, say),
        energies=energies,
        plant=list(plant_facts(study.plant, say)) if study.plant else [],
        critical_period=critical_period and CriticalPeriod.parse(critical_period),
        warnings=study.warnings,
        assumptions=assumptions,
        years_png=years_png(study, say) if study.annual_energy_mw else None,
    )
    with new_file(Path(path), overwrite) as scratch:
        scratch.write_text(page, encoding="utf-8")
