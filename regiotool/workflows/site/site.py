"""The ``site`` command: everything that an atlas can say of one site."""

from dataclasses import replace
from pathlib import Path

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import SiteAnswer, answer
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS, Assumptions
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.energy.plant import Plant
from regiotool.formats.files.output import new_file
from regiotool.messages import Message
from regiotool.stochastic.shot_noise.kern_equations import FAZENDA_MINEIRA_B2, KernBasin


def evaluate_site(
    site: Site,
    plant: Plant | None = None,
    atlas: Atlas | Path | str | None = None,
    assumptions: Assumptions = DEFAULT_ASSUMPTIONS,
) -> SiteAnswer:
    """The site's flows and the plant's energy, from an atlas or by default the bundled one."""
    assumptions.check_plant(plant is not None)
    atlas = atlas if isinstance(atlas, Atlas) else open_atlas(atlas)
    return answer(atlas.at(site), site, plant, assumptions, atlas.period)


def write_site_report(
    path: Path | str, atlas: Atlas, answer: SiteAnswer, lang: str = "en", overwrite: bool = False
) -> None:
    """Write the answer as one HTML file that works offline, in "en" or "pt"."""
    from regiotool.report.pages.site import site_report

    with new_file(Path(path), overwrite) as scratch:
        scratch.write_text(site_report(atlas, answer, lang), encoding="utf-8")


def with_kern(site: Site, atlas: Atlas, basin: KernBasin) -> Site:
    """The site with the shot noise, and so the mean flow, of Kern's equations. b2 is the map's."""
    local = atlas.at(site)
    b2 = local.estimate("b2").value if "b2" in local.names else FAZENDA_MINEIRA_B2
    specific = basin.model(b2).scaled(1000 / basin.area_km2)
    given = {**specific.parameters, "mlt": specific.mean, **site.parameters}
    notice = Message("site.kern_errors")
    return replace(site, parameters=given, warnings=(*site.warnings, notice, *basin.warnings(b2)))
