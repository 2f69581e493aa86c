"""Read, check and evaluate a plant's tailrace polynomials."""

import math
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from regiotool.base.results import Result
from regiotool.energy.tailrace.curves import Tailrace
from regiotool.energy.tailrace.review import review_tailrace, review_use
from regiotool.errors import InputError
from regiotool.formats.plants.tailrace import read_tailraces
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.read_options import AUTO, ReadOptions


@dataclass(frozen=True)
class TailraceStudy(Result):
    """A plant's tailrace. ``to_frame()`` has a row a polynomial, with its range of outflow.

    Attributes
    ----------
    tailrace : Tailrace
        The curves, which ``Plant`` takes as its ``tailrace``.
    plant : str or None
        The plant's code in the file.
    outflow_m3s, level_m : float or None
        The outflow that was given, in m³/s, and the tailwater level there, in m.
    warnings : tuple of str
        The faults of the curves.
    """

    tailrace: Tailrace
    plant: str | None
    title: str
    outflow_m3s: float | None
    level_m: float | None
    warnings: tuple[str, ...]

    def _columns(self) -> dict[str, list[float]]:
        segments = self.tailrace.segments
        terms = zip_longest(*(segment.coefficients for segment in segments), fillvalue=0.0)
        ranges = ("reference_level_m", "min_outflow_m3s", "max_outflow_m3s")
        columns = {f"a{power}": list(column) for power, column in enumerate(terms)}
        return columns | {name: [getattr(each, name) for each in segments] for name in ranges}


def study_tailrace(
    path: Input,
    plant: str | None = None,
    outflow_m3s: float | None = None,
    downstream_level_m: float | None = None,
    options: ReadOptions = AUTO,
) -> TailraceStudy:
    """Read and check a plant's tailrace polynomials, and give the level at an outflow.

    Parameters
    ----------
    path : path or DataFrame
        Rows of a0 a1 a2 a3 a4 RefJus VazMin VazMax, or NEWAVE's polinjus.csv or hidr.dat.
    plant : str, optional
        The plant's code, or its name in hidr.dat, where the file holds several.
    outflow_m3s : float, optional
        The turbined plus the spilled flow, in m³/s.
    downstream_level_m : float, optional
        The level of the reservoir downstream in m, for a tailrace with backwater.
    options : ReadOptions
        What the file leaves open, such as its decimal mark.

    Returns
    -------
    TailraceStudy
        The curves and the level in m. Overlaps, gaps and a falling level are its warnings.

    Raises
    ------
    InputError
        The file cannot be read or lacks the plant, or the curves need a downstream level.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> path = DATA_DIR / "examples" / "tailrace.txt"
    >>> round(rt.study_tailrace(path, outflow_m3s=120, downstream_level_m=799).level_m, 2)
    801.75
    """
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
    name = (
        f"plant {code} {file.names.get(code, '')}".strip() if code else Path(input_name(path)).name
    )
    return TailraceStudy(
        tailrace, code or None, f"Tailrace of {name}", outflow_m3s, level_m, warnings
    )
