"""What the reports of revenue and storage say of where their flows came from."""

from collections.abc import Iterator

from regiotool.atlas.query.site import Site
from regiotool.report.language import Language
from regiotool.report.pages.site import atlas_title
from regiotool.report.rounding import as_given, rounded
from regiotool.workflows.risk.revenue_study import RevenueStudy
from regiotool.workflows.risk.storage_study import StorageStudy


def subject(
    study: RevenueStudy | StorageStudy, site: Site | None, record_name: str | None, say: Language
) -> str:
    """The site's position, or else the record."""
    if site is not None:
        return say("Latitude {lat:.5f}, longitude {lon:.5f}", lat=site.lat, lon=site.lon)
    if study.record is None:
        return say("A site without a record")
    period = f"{study.record.first_year}-{study.record.last_year}"
    if record_name:
        return say("Record {code}, {period}", code=record_name, period=period)
    return say("Record of {period}", period=period)


def river_facts(
    study: RevenueStudy | StorageStudy, site: Site | None, record_name: str | None, say: Language
) -> Iterator[tuple[str, str]]:
    """The record, the site and the atlas, as far as each took part."""
    if record := study.record:
        if record_name:
            yield say("Record"), record_name
        yield say("Period"), f"{record.first_year}-{record.last_year}"
        yield say("Complete years"), str(record.complete_years)
    if site is not None and site.area_km2 is not None:
        yield say("Drainage area"), f"{as_given(site.area_km2, say)} km²"
    if study.atlas is not None:
        yield say("Atlas of regional flows"), atlas_title(study.atlas, study.period, say)
    yield say("Mean flow"), f"{rounded(study.mean_flow_m3s, say).value} m³/s"
