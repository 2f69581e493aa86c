"""The report of a site."""

from collections.abc import Sequence
from pathlib import Path

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import SiteAnswer
from regiotool.formats.files.output import new_file
from regiotool.formats.gis.dem_files import DemInput
from regiotool.spatial.geometry import Geometry
from regiotool.workflows.site.terrain_source import is_auto

_MAP_OVER_CATCHMENT = 10  # about how much more land a site's map shows than its catchment


def write_site_report(
    path: Path | str,
    atlas: Atlas,
    answer: SiteAnswer,
    lang: str = "en",
    overwrite: bool = False,
    *,
    name: str | None = None,
    dem: DemInput | None = None,
) -> None:
    """Write a site's pre-feasibility study, as one HTML file that works offline.

    Parameters
    ----------
    path : path
        The file to write.
    atlas : Atlas
        The atlas that gave the answer.
    answer : SiteAnswer
        From ``evaluate_site``.
    lang : str
        "en" or "pt".
    overwrite : bool
        Whether to replace a file that exists.
    name : str, optional
        The site's name, for the title.
    dem : path or list of paths, optional
        The terrain that gave the catchment, whose rivers the map then shows.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the file exists or the language is not known.

    Examples
    --------
    >>> import regiotool as rt
    >>> import tempfile
    >>> atlas = rt.open_atlas()
    >>> answer = rt.evaluate_site(rt.Site(-26.90, -49.55), atlas=atlas)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rt.write_site_report(f"{folder}/site.html", atlas, answer, lang="pt")
    """
    from regiotool.report.pages.site import site_report

    page = site_report(atlas, answer, lang, name, _streams(dem, answer))
    with new_file(Path(path), overwrite) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _streams(dem: DemInput | None, answer: SiteAnswer) -> Sequence[Geometry]:
    """The main rivers of the user's terrain. A fetched one is not fetched again for a map."""
    if dem is None or is_auto(dem) or answer.site.delineation is None:
        return ()
    from regiotool.formats.gis.dem import open_terrain
    from regiotool.terrain.reaches import main_streams

    shown_km2 = _MAP_OVER_CATCHMENT * answer.site.delineation.area_km2
    return list(main_streams(open_terrain(dem), shown_km2))
