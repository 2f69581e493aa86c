"""What a table says of the quality of each value."""

from dataclasses import dataclass, fields, replace

import numpy as np

from regiotool.base.arrays import Bools, Ints
from regiotool.formats.records.readings import CHECKED, RAW, UNRATED, Ranks
from regiotool.formats.tables import headers
from regiotool.formats.tables.table import Table

ANA_DOUBTFUL, ANA_ACCUMULATED = "3", "4"
ANA_STATUS = ("VazaoStatus", "ChuvaStatus")

_LEVELS = {"1": RAW, "bruto": RAW, "raw": RAW, "2": CHECKED, "consistido": CHECKED}
_COLUMNS = frozenset({"status", "quality", "qualidade", "flag", "approval", "qualifier"})
_CHECKED = ("approved", "validated", "checked", "aprovado", "validado", "consistido")
_RAW = ("provisional", "unchecked", "working", "raw", "bruto", "provisorio")
_DOUBTFUL = ("suspect", "doubtful", "poor", "suspeito", "duvidoso")
_REJECTED = ("rejected", "bad", "invalid", "erroneous", "reprovado", "invalido", "ruim")


@dataclass(frozen=True, eq=False)
class Quality:
    """Of each value: its rank, and whether it is doubted, rejected, or the rain of several days."""

    ranks: Ranks
    doubtful: Bools
    rejected: Bools
    accumulated: Bools

    @classmethod
    def unrated(cls, count: int) -> "Quality":
        """For values of which nothing is said."""
        return cls(np.full(count, UNRATED, np.int8), *np.zeros((3, count), bool))

    def with_checked(self, checked: Bools) -> "Quality":
        """With some values checked, and the others raw."""
        return replace(self, ranks=np.where(checked, CHECKED, RAW).astype(np.int8))

    def at(self, places: Ints) -> "Quality":
        """Of the values at some places."""
        return Quality(*(getattr(self, field.name)[places] for field in fields(self)))


def rows_marked(table: Table, column: str | None, *marks: str) -> Bools:
    """Which rows hold one of some codes or words. None do, if the table lacks the column."""
    if column is None or table.find(column) is None:
        return np.zeros(len(table), bool)
    cells = table.cells(column)
    hits = {cell for cell in set(cells) if headers.key(cell.strip().removesuffix(".0")) in marks}
    return np.fromiter(map(hits.__contains__, cells), bool, len(cells))


def consistency_ranks(table: Table) -> Ranks:
    """Each row's rank, from ANA's level (1 raw, 2 checked) and its mark of a daily mean."""
    ranks = np.full(len(table), UNRATED, np.int8)
    if column := table.find("NivelConsistencia", "consistencia", "consistency"):
        levels = (text.lower().removesuffix(".0") for text in table.text(column))
        ranks[:] = [_LEVELS.get(level, UNRATED) for level in levels]
    return ranks - rows_marked(table, "MediaDiaria", "0").astype(np.int8)


def stated_quality(table: Table, one_series: bool) -> Quality:
    """From ANA's levels and statuses and, beside a single column of values, from plain words."""
    quality = replace(Quality.unrated(len(table)), ranks=consistency_ranks(table))
    if table.find("qual_control_by_ana"):
        quality = quality.with_checked(table.numbers("qual_control_by_ana") == 1)
    quality.doubtful[:] = rows_marked(table, table.find(*ANA_STATUS, "qual_flag"), ANA_DOUBTFUL)
    rain_status = table.find("ChuvaStatus", "qual_flag")
    quality.accumulated[:] = rows_marked(table, rain_status, ANA_ACCUMULATED)
    named = [name for name in table.header if _COLUMNS & set(headers.words(name))]
    if one_series and len(named) == 1 and not table.is_repeated(named[0]):
        quality.ranks[rows_marked(table, named[0], *_CHECKED)] = CHECKED
        quality.ranks[rows_marked(table, named[0], *_RAW)] = RAW
        quality.doubtful[rows_marked(table, named[0], *_DOUBTFUL)] = True
        quality.rejected[rows_marked(table, named[0], *_REJECTED)] = True
    return quality
