"""The ``demo`` command: the bundled atlas, one worked site, and files to try the rest on."""

import shutil
from pathlib import Path

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import SiteAnswer
from regiotool.atlas.query.site import Site
from regiotool.energy.plant import Plant
from regiotool.formats.files.json_text import json_text
from regiotool.formats.files.output import check_outputs, new_file
from regiotool.progress import Progress, silent
from regiotool.resources import DATA_DIR
from regiotool.workflows.atlas.build import MapSettings, build_atlas
from regiotool.workflows.site.site import evaluate_site, write_site_report

SITE = Site(lat=-26.90, lon=-49.55, area_km2=420.0)
PLANT = Plant(head_m=45.0, design_flow_m3s=12.0)
_CELL_M = 2000.0


def run_demo(
    folder: Path, lang: str = "en", overwrite: bool = False, progress: Progress = silent
) -> tuple[Atlas, SiteAnswer]:
    """Write ``atlas/``, ``site.html``, ``site.json`` and ``examples/`` into the folder."""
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
    return atlas, answer
