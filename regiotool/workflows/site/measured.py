"""A site, narrowed by a short record that was measured there."""

from dataclasses import replace

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.atlas.series.neighbours import NearbyRecords
from regiotool.atlas.series.site_series import SiteSeries
from regiotool.atlas.series.weighing import weigh
from regiotool.errors import InputError
from regiotool.flows.mean_error import MEASURED
from regiotool.flows.record import TimeSeries
from regiotool.formats.records.daily import gather
from regiotool.formats.records.merging import merge
from regiotool.formats.records.readings import Request
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.read_options import ReadOptions


def read_measured(
    measured: Input | TimeSeries, area_km2: float, options: ReadOptions
) -> tuple[TimeSeries, tuple[str, ...]]:
    """One gauge's daily or monthly flows in m³/s, and what was doubtful in them."""
    if isinstance(measured, TimeSeries):
        record, warnings, source = measured, tuple[str, ...](), measured.code
    else:
        gathered, source = gather(measured, Request("flow", options)), input_name(measured)
        if len(gathered.gauges) > 1:
            raise InputError.of(
                "series.several_measured", source=source, count=len(gathered.gauges)
            )
        parts = gathered.one(None)
        if len({part.monthly for part in parts}) > 1:
            raise InputError.of("series.mixed_steps", source=source)
        found = merge(parts, "flow", area_km2, gathered.warnings)
        record, warnings = found.record, found.warnings
    if record.step == "annual":
        raise InputError.of("series.annual_measured", source=source)
    if record.low is not None and (record.low < record.values).any():
        raise InputError.of("series.estimate_as_measured", source=source)
    return replace(record, low=None, high=None, source=MEASURED), warnings


def with_measured(
    site: Site,
    atlas: Atlas,
    measured: Input | TimeSeries,
    options: ReadOptions,
    neighbours: NearbyRecords | None = None,
) -> tuple[Site, TimeSeries]:
    """The site with what the record says of it, and the record as it was read."""
    local = atlas.at(replace(site, measured=None))
    series = SiteSeries(local, neighbours or NearbyRecords.of(atlas, site, local))
    record, warnings = read_measured(measured, local.required_area_km2, options)
    measurement, doubts = weigh(series, record)
    return replace(
        site, measured=measurement, warnings=(*site.warnings, *warnings, *doubts)
    ), record
