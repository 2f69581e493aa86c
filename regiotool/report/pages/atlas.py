"""An atlas's report.html."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.choice import CHOSEN
from regiotool.atlas.fit.methods import BY_CATCHMENT
from regiotool.atlas.fit.regional_model import MAP
from regiotool.atlas.store.description import METHOD_TITLES
from regiotool.atlas.variables import CORRELATION, VARIANCE_RATIO, describe
from regiotool.formats.files.json_text import plain
from regiotool.formats.gis.mapped_variable import MappedVariable
from regiotool.messages import Message
from regiotool.report.figures.diagnostics import cap_curves_png
from regiotool.report.language import Language
from regiotool.report.pages.atlas_surfaces import VARIOGRAM_TITLES, surface_account
from regiotool.report.pages.render import render
from regiotool.report.surface_diagnostics import MOST_GAUGES_PAIRED

REPORT = "report.html"
_MOST_ROWS = 500
_DISTRUSTED = 2.0  # the robust fit has multiplied the gauge's error variance by this much
_DAYS = {
    "days_read": {
        "checked": Message("report.days_checked"),
        "raw": Message("report.days_raw"),
        "unrated": Message("report.days_no_level"),
        "doubtful": Message("report.days_doubtful"),
        "missing_codes": Message("report.days_coded"),
        "discarded": Message("report.days_discarded"),
        "duplicates": Message("report.days_repeated"),
        "conflicts": Message("report.days_conflicting"),
    },
    "days_used": {
        "observed": Message("report.days_observed"),
        "filled": Message("report.days_filled"),
        "missing": Message("report.days_missing"),
        "outside_period": Message("report.days_outside"),
        "of_dropped_gauges": Message("report.days_of_dropped_gauges"),
    },
}


def write_atlas_report(
    folder: Path,
    atlas: Atlas,
    mapped: Sequence[MappedVariable],
    figures: Mapping[tuple[str, str], bytes | None],
    lang: str = "en",
) -> None:
    """Write report.html into ``folder``, which holds the maps of ``mapped`` already.

    ``figures`` are those of ``surface_figures``.
    """
    say, model = Language(lang), atlas.model
    description = plain(atlas.description)
    maps = {variable.name: variable for variable in mapped}
    surfaces = {kind: {n: model.surface(n, kind) for n in atlas.names} for kind in model.kinds}
    tried = {m for each in surfaces.values() for surface in each.values() for m in surface.tried}
    page = render(
        "atlas.html",
        say,
        atlas=atlas,
        description=description,
        warnings=atlas.description.get("warnings", ()),
        titles={name: say.title(name, describe(name)[0]) for name in atlas.names},
        short={n: say.title(n, describe(n)[0]) if "_" in n else n for n in atlas.names},
        units={name: say(describe(name)[1]) for name in atlas.names},
        maps=maps,
        map_pngs={name: (folder / found.figure).read_bytes() for name, found in maps.items()},
        surfaces=surfaces,
        figures=figures,
        accounts={n: {k: surface_account(model, n, k, say) for k in model.kinds} for n in maps},
        methods=[method for method in METHOD_TITLES if method in tried],
        method_titles=METHOD_TITLES,
        variogram_titles=VARIOGRAM_TITLES,
        by_catchment=BY_CATCHMENT,
        chosen=CHOSEN,
        map_kind=MAP,
        most_paired=MOST_GAUGES_PAIRED,
        distrusted=_distrusted(atlas, list(maps)),
        curves=_curves(atlas, say),
        gauges=_gauge_rows(atlas, description, next(iter(maps))),
        dropped=_by_reason(description.get("dropped", {})),
        days={
            key: [(label, description[key][kind]) for kind, label in labels.items()]
            for key, labels in _DAYS.items()
            if key in description
        },
    )
    (folder / REPORT).write_text(page, encoding="utf-8")


def _distrusted(atlas: Atlas, names: Sequence[str]) -> list[tuple[str, str, dict[str, float]]]:
    """Each doubted gauge's code and name, and its factor by variable, in the variables' order."""
    found: dict[int, dict[str, float]] = {}
    for name in names:
        for parameters in atlas.model.surface(name).tried.values():
            factors = np.array(parameters.get("distrust", ()), dtype=float)
            doubted = np.flatnonzero(factors >= _DISTRUSTED)
            for row in doubted[np.argsort(-factors[doubted])].tolist():
                found.setdefault(row, {})[name] = float(factors[row])
    rows = list(found)[:_MOST_ROWS]
    return [(atlas.gauges.codes[row], atlas.gauges.names[row], found[row]) for row in rows]


def _curves(atlas: Atlas, say: Language) -> dict[str, Any] | None:
    """The plot of the curves behind firm energy, and which of them are the atlas's own."""
    if "f" not in atlas.flow_names:
        return None
    curves, columns = atlas.model.cap_curves, atlas.gauges.columns
    names = {"f", VARIANCE_RATIO, CORRELATION} & set(atlas.flow_names)
    typical = {name: np.asarray(np.nanmedian(columns[name])) for name in names}
    return {
        "png": cap_curves_png(curves, atlas.gauges, typical, say),
        "own_ratio": curves.log_variance_ratio is not None and VARIANCE_RATIO in names,
        "correlation_source": Message("site.own_correlation")
        if curves.correlation is not None and CORRELATION in names
        else Message("site.assumed_correlation"),
    }


def _gauge_rows(atlas: Atlas, description: Mapping[str, Any], name: str) -> list[dict[str, Any]]:
    """The first gauges, each with its value of ``name`` as observed and as left out."""
    gauges, left_out = atlas.gauges, atlas.model.surface(name).left_out
    years = gauges.columns.get("years", np.full(len(gauges), np.nan))
    rows = (
        np.flatnonzero(atlas.covers(gauges.lonlat)) if atlas.is_national else np.arange(len(gauges))
    )
    return [
        {
            "code": code,
            "name": gauges.names[row],
            "lonlat": gauges.lonlat[row],
            "area_km2": gauges.area_km2[row],
            "years": years[row],
            "observed": atlas.model.column(name)[row],
            "left_out": left_out[row],
            "donors": description.get("donors", {}).get(code, ()),
        }
        for row, code in [(row, gauges.codes[row]) for row in rows[:_MOST_ROWS].tolist()]
    ]


def _by_reason(dropped: Mapping[str, str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for code, reason in dropped.items():
        groups.setdefault(reason, []).append(code)
    return groups
