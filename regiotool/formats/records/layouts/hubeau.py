"""France's flows: the replies of the Hub'Eau service, and the exports of the HydroPortail."""

from dataclasses import replace

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.gauge_rows import stations_by_code
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import Quality, rows_marked
from regiotool.formats.records.readings import Readings
from regiotool.formats.records.value_columns import ValueColumn, describe
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError

_MEAN_FLOWS = ("qmnj", "qmj", "qmm", "q")  # of a day, of a month, and a reading
_VALIDATED, _DOUBTFUL = "16", "12"  # among the statuses, and among the qualifications


def read_service(page: Page) -> list[Readings] | None:
    """The service states no unit, and gives litres a second."""
    ending = "_elab" if page.row_with("resultat_obs_elab") is not None else ""
    if (row := page.row_with(f"resultat_obs{ending}", f"date_obs{ending}")) is None:
        return None
    page.require_flow()
    table = page.table(row)
    if measure := table.find(f"grandeur_hydro{ending}"):
        marked = (rows_marked(table, measure, name) for name in _MEAN_FLOWS)
        if (rows := next((rows for rows in marked if rows.any()), None)) is None:
            raise OtherKindError.of("records.said_to_be_other", source=page.label, wanted="flow")
        table = table.only(rows)
    names = filter(None, map(table.find, ("code_station", "code_site")))
    labels = zip(*map(table.text, names), [page.own_code] * len(table), strict=True)
    return read_dated(
        table,
        page,
        date=f"date_obs{ending}",
        columns=[ValueColumn(table.require(f"resultat_obs{ending}"), "flow", "l/s")],
        quality=_quality(table, "code_statut", "code_qualification"),
        stations=stations_by_code(table, [next(filter(None, each), "") for each in labels]),
    )


def read_portal(page: Page) -> list[Readings] | None:
    """Date (TU), Valeur (en m³/s), Statut and Qualification."""
    if (row := page.row_with("Statut", "Qualification")) is None:
        return None
    table = page.table(row)
    if (name := table.find("Valeur", any_unit=True)) is None:
        return None
    page.require_flow()  # its millimetres are stages
    quality = _quality(table, "Statut", "Qualification")
    return read_dated(table, page, columns=[describe(name, table.unit(name))], quality=quality)


def _quality(table: Table, status: str, qualification: str) -> Quality:
    quality = Quality.unrated(len(table))
    if table.find(status):
        quality = quality.with_checked(rows_marked(table, status, _VALIDATED))
    return replace(quality, doubtful=rows_marked(table, qualification, _DOUBTFUL))
