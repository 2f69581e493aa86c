"""The ``series`` command: a daily or monthly record with no gap, at a site with no gauge."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.atlas.series.neighbours import NearbyRecords
from regiotool.atlas.series.site_series import SeriesStep, SiteSeries
from regiotool.atlas.store.default_atlas import atlas_for
from regiotool.errors import InputError
from regiotool.flows.aggregate import aggregate, span
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.ungauged.daily_kriging import KrigedDays
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.terrain.cells import distance_m
from regiotool.workflows.site.measured import with_measured
from regiotool.workflows.site.series_result import EstimatedSeries, SeriesDonor

_FAR_KM = 100.0


def estimate_series(
    site: Site,
    atlas: Atlas | Path | str | None = None,
    *,
    measured: Input | None = None,
    step: SeriesStep = "daily",
    period: str | None = None,
    read_options: ReadOptions = AUTO,
) -> EstimatedSeries:
    """A record with no gap at an ungauged site, with its 90% band and its donors.

    The days are put in order by kriging the gauges around the site, and take their values from
    the site's duration curve.

    Parameters
    ----------
    site : Site
        The outlet, with its drainage area in km² or its catchment.
    atlas : Atlas or path
        An atlas that was built from daily records. The bundled ones hold none.
    measured : path, Series or DataFrame, optional
        Daily or monthly flows measured at the site, in m³/s unless they state another unit.
    step : str
        "daily" or "monthly".
    period : str, optional
        The years to give, as "1977-2006". By default the atlas's.
    read_options : ReadOptions, optional
        What ``measured`` leaves open, such as its decimal mark or unit of flow.

    Returns
    -------
    EstimatedSeries
        The flows in m³/s. Its ``write`` saves them as CSV or as a workbook.

    Raises
    ------
    InputError
        If the atlas holds no records, the site is outside it or has no area, or ``measured`` or
        ``period`` shares no day with the donors.
    AtlasError
        If the atlas cannot be opened.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> examples = DATA_DIR / "examples"
    >>> gauges, flows = examples / "gauges.csv", [examples / "hidroweb.zip"]
    >>> atlas = rt.build_atlas(None, rt.AtlasSources(gauges, flows, variables=["mlt"]))
    >>> months = rt.estimate_series(rt.Site(-26.9, -50.55, 420), atlas, step="monthly").to_frame()
    >>> list(months), len(months)
    (['flow_m3s', 'flow_m3s_low', 'flow_m3s_high', 'source'], 300)
    """
    if step not in ("daily", "monthly"):
        raise InputError.of("series.unknown_step", step=step)
    atlas = atlas_for(atlas, [site.lon, site.lat])
    neighbours, record = NearbyRecords.of(atlas, site, atlas.at(site)), None
    asked = neighbours.base if period is None else Period.parse(period, neighbours.base.start_month)
    years = _covered(asked, neighbours)
    if measured is not None:
        site, record = with_measured(site, atlas, measured, read_options, neighbours)
    series = SiteSeries(atlas.at(site), neighbours)
    flows = series.record(years, step, _at_step(record, step))
    kriged = neighbours.kriged_in(years)
    donors = _donors(atlas, site, neighbours, kriged)
    warnings = (*series.local.warnings, *_cautions(series, kriged, donors, asked, years))
    return EstimatedSeries(
        site,
        atlas.name,
        years,
        series.local.required_area_km2,
        series.mean_flow_m3s,
        flows,
        donors,
        tuple(_assumptions(site, neighbours.base, flows, record)),
        tuple(dict.fromkeys(warnings)),
    )


def _covered(asked: Period, neighbours: NearbyRecords) -> Period:
    """The part of a period from the first to the last year in which a donor has a flow."""
    days = neighbours.series(neighbours.kriged.index)
    held = np.isfinite(days.values) & neighbours.days_of(asked)
    if not held.any():
        raise InputError.of("series.empty_period", period=str(asked), donors=str(span(days)))
    return Period.covering(days.dates[held], asked.start_month)


def _at_step(record: TimeSeries | None, step: SeriesStep) -> TimeSeries | None:
    """The measured flows that can stand in a series of this step."""
    if record is None or record.step == step:
        return record
    return aggregate(record, "monthly", "skip") if step == "monthly" else None


def _donors(
    atlas: Atlas, site: Site, neighbours: NearbyRecords, kriged: KrigedDays
) -> tuple[SeriesDonor, ...]:
    gauges, donors = atlas.gauges, []
    for row, weight, days in zip(neighbours.rows, kriged.weights, kriged.days, strict=True):
        away_km = float(distance_m(tuple(gauges.lonlat[row]), (site.lon, site.lat))[0]) / 1000
        figures = away_km, float(gauges.area_km2[row]), float(weight), int(days)
        donors += [SeriesDonor(gauges.codes[row], gauges.names[row], *figures)] if days else []
    return tuple(sorted(donors, key=lambda donor: -donor.weight))


def _cautions(
    series: SiteSeries,
    kriged: KrigedDays,
    donors: tuple[SeriesDonor, ...],
    asked: Period,
    years: Period,
) -> Iterator[Message]:
    if years != asked:
        yield Message("series.partial_period", period=str(asked), covered=str(years))
    if silent := int(np.isnan(kriged.index).sum()):
        yield Message("series.silent_days", days=silent)
    if (nearest_km := min(donor.distance_km for donor in donors)) > _FAR_KM:
        yield Message("series.far_donors", km=nearest_km)
    if not series.has_mapped_curve:
        yield Message("series.donors_curve")
    if series.mean_flow_m3s.low is None and "mlt" not in series.local.given:
        yield Message("series.unknown_error")


def _assumptions(
    site: Site, base: Period, flows: TimeSeries, measured: TimeSeries | None
) -> Iterator[Message]:
    yield Message("series.method", period=str(base))
    yield Message("series.band")
    if site.measured is not None:
        yield site.measured.note
    if measured is not None:
        own = span(measured, base.start_month)
        shown = flows.period(base.start_month)
        if own.first_year < shown.first_year or own.last_year > shown.last_year:
            yield Message("series.measured_outside", measured=str(own), period=str(shown))
