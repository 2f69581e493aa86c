"""The ``floods`` command: floods by return period, from a record or at a site."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.floods import index_floods
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.errors import InputError, require_positive
from regiotool.flows.aggregate import span
from regiotool.flows.floods.study import FloodStudy, record_floods
from regiotool.flows.record import Period
from regiotool.formats.records.daily import read_record
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.workflows.plant.energy import not_daily


def study_floods(
    source: Input | Site,
    atlas: Atlas | Path | str | None = None,
    return_periods_years: Iterable[float] = (),
    *,
    area_km2: float | None = None,
    gauge: str | None = None,
    period: str | None = None,
    year_start: int = 1,
    options: ReadOptions = AUTO,
    seed: int = 0,
) -> FloodStudy:
    """Floods by return period, for screening and not for a spillway's design.

    A record's annual maxima are fitted with a GEV by L-moments. At a site, the mapped mean annual
    flood is multiplied by the growth curve of the atlas's gauges.

    Parameters
    ----------
    source : path, Series, DataFrame or Site
        Daily flows in m³/s; or a site, with its drainage area or its catchment.
    atlas : Atlas or path, optional
        For a site: an atlas that was built from daily records.
    return_periods_years : list of float
        Each above 1. By default 2, 5, 10, 25, 50, 100 and 1000.
    area_km2 : float, optional
        For a record: the gauge's drainage area in km², which gives the peaks. By default, the
        one that the file states, if any.
    gauge : str, optional
        The code or column to use, where the record holds several gauges.
    period : str, optional
        The record's years to use, as "1977-2006". By default, all.
    year_start : int
        The first month of the record's water year, 1 to 12.
    options : ReadOptions
        What a file leaves open, such as its decimal mark or its unit of flow.
    seed : int
        Of the draws behind the intervals.

    Returns
    -------
    FloodStudy
        Daily and peak flows in m³/s, each with its 90% interval.

    Raises
    ------
    InputError
        If the record has under five complete years, or the atlas holds no records.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> study = rt.study_floods(DATA_DIR / "examples" / "flows.csv", return_periods_years=[10])
    >>> round(study.floods[0].daily_flow_m3s.value)
    240
    """
    if isinstance(source, Site):
        if (area_km2, gauge, period, year_start, options) != (None, None, None, 1, AUTO):
            raise InputError.of("floods.options_need_record")
        atlas = atlas if isinstance(atlas, Atlas) else open_atlas(atlas)
        return index_floods(atlas, source, return_periods_years, seed)
    if atlas is not None:
        raise InputError.of("floods.record_or_site")
    require_positive({"area_km2": area_km2}, "the drainage area in km²")
    found = read_record(source, gauge, options=options, area_km2=area_km2)
    if not_daily(source, found.record.values):
        raise InputError.of("floods.not_daily", source=input_name(source))
    years = span(found.record, year_start) if period is None else Period.parse(period, year_start)
    area_km2 = area_km2 or found.station.area_km2
    study = record_floods(found.record, years, return_periods_years, area_km2, seed)
    made = () if found.record.low is None else (Message("floods.estimated_record"),)
    return replace(study, warnings=(*study.warnings, *made, *found.warnings))
