"""Read, check and evaluate a plant's tailrace polynomials."""

import math
from dataclasses import dataclass
from pathlib import Path

from regiotool.energy.tailrace.curves import Tailrace
from regiotool.energy.tailrace.review import review_tailrace, review_use
from regiotool.errors import InputError
from regiotool.formats.plants.tailrace import read_tailraces
from regiotool.formats.tables.read_options import AUTO, ReadOptions


@dataclass(frozen=True)
class TailraceStudy:
    """A plant's tailrace, and its level at an outflow if one was given."""

    tailrace: Tailrace
    plant: str | None
    title: str
    outflow_m3s: float | None
    level_m: float | None
    warnings: tuple[str, ...]


def study_tailrace(
    path: Path,
    plant: str | None = None,
    outflow_m3s: float | None = None,
    downstream_level_m: float | None = None,
    options: ReadOptions = AUTO,
) -> TailraceStudy:
    """The tailrace of ``plant`` (a code, or a name in hidr.dat), with its faults as warnings."""
    if outflow_m3s is None and downstream_level_m is not None:
        raise InputError.of("tailrace.level_needs_outflow")
    if outflow_m3s is not None and not 0 <= outflow_m3s < 1e9:
        raise InputError.of("tailrace.bad_outflow", outflow_m3s=outflow_m3s)
    if downstream_level_m is not None and not math.isfinite(downstream_level_m):
        raise InputError.of("tailrace.bad_downstream_level", downstream_level_m=downstream_level_m)
    file = read_tailraces(path, options)
    code = file.code_of(plant)
    tailrace = file.plants[code]
    warnings, level_m = review_tailrace(tailrace), None
    if outflow_m3s is not None:
        level_m = float(tailrace.level_m(outflow_m3s, downstream_level_m))
        warnings += review_use(tailrace, outflow_m3s, downstream_level_m)
    name = f"plant {code} {file.names.get(code, '')}".strip() if code else Path(path).name
    return TailraceStudy(
        tailrace, code or None, f"Tailrace of {name}", outflow_m3s, level_m, warnings
    )
