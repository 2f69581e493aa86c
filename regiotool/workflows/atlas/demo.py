"""The ``demo`` command: the bundled atlas, one worked site, and files to try the rest on."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import SiteAnswer
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.base.progress import Progress, silent
from regiotool.base.resources import DATA_DIR
from regiotool.base.results import Result, figure_columns
from regiotool.energy.plant import Plant
from regiotool.formats.files.json_text import json_text
from regiotool.formats.files.output import check_outputs, new_file
from regiotool.workflows.atlas.build import MapSettings, build_atlas
from regiotool.workflows.reports.site import write_site_report
from regiotool.workflows.site.site import evaluate_site

SITE = Site(lat=-26.90, lon=-49.55, area_km2=420.0)
PLANT = Plant(head_m=45.0, design_flow_m3s=12.0)
_CELL_M = 2000.0


@dataclass(frozen=True)
class Demo(Result):
    """The bundled ``atlas``, and its ``answer`` at one site, whose table ``to_frame()`` gives."""

    atlas: Atlas
    answer: SiteAnswer
    _index = "figure"

    def _columns(self) -> dict[str, list[Any]]:
        return figure_columns(self.answer.estimates)


def run_demo(
    output: Path | str | None = None,
    lang: str = "en",
    overwrite: bool = False,
    progress: Progress = silent,
) -> Demo:
    """Work one site in Santa Catarina from coordinate to firm energy, as ``regiotool demo`` does.

    Parameters
    ----------
    output : path, optional
        A folder for ``atlas/``, ``site.html``, ``site.json`` and ``examples/``. Without it nothing
        is written.
    lang : str
        Of the reports: "en" or "pt".
    overwrite : bool
        Whether to replace an earlier demonstration.
    progress : callable
        Called with a step's name, the units done and their total.

    Returns
    -------
    Demo
        The atlas, and the figures of a plant with 45 m of head and 12 m³/s on 420 km².

    Raises
    ------
    InputError
        If ``output`` may not be written.

    Examples
    --------
    >>> import regiotool as rt
    >>> rt.run_demo().to_frame().loc["firm_energy_mw"].round(1).tolist()
    [2.2, 1.8, 2.8]
    """
    if output is None:
        atlas = open_atlas()
        return Demo(atlas, evaluate_site(SITE, PLANT, atlas))
    folder = Path(output)
    examples = {folder / "examples" / p.name: p for p in (DATA_DIR / "examples").glob("*.*")}
    page, figures = folder / "site.html", folder / "site.json"
    check_outputs([page, figures, *examples], overwrite, examples.values())
    maps = MapSettings(cell_m=_CELL_M, lang=lang)
    atlas = build_atlas(folder / "atlas", maps=maps, overwrite=overwrite, progress=progress)
    answer = evaluate_site(SITE, PLANT, atlas)
    write_site_report(page, atlas, answer, lang, overwrite)
    with new_file(figures, overwrite) as scratch:
        scratch.write_text(json_text(answer.to_json()) + "\n", encoding="utf-8")
    for target, source in examples.items():
        with new_file(target, overwrite) as scratch:
            shutil.copyfile(source, scratch)
    return Demo(atlas, answer)
