"""Tailrace polynomials in a NEWAVE deck, through inewave: polinjus.csv and hidr.dat."""

import io
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from regiotool.energy.plant_field import LARGEST
from regiotool.energy.tailrace.curves import TailraceSegment
from regiotool.errors import InputError, import_extra

POLINJUS_MARK = "HIDRELETRICA-CURVAJUSANTE"

_REGISTERS = {
    POLINJUS_MARK: "HidreletricaCurvaJusante",
    f"{POLINJUS_MARK}-POLINOMIOPORPARTES": "HidreletricaCurvaJusantePolinomioPorPartes",
    f"{POLINJUS_MARK}-POLINOMIOPORPARTES-SEGMENTO": (
        "HidreletricaCurvaJusantePolinomioPorPartesSegmento"
    ),
}
_HIDR_SIZES = {plants * size for plants in (320, 600) for size in (792, 832)}
_HIDR_POLYNOMIALS = 6
_NO_LIMIT_M3S = 1e9  # decks write 1e12 for a range with no upper end

Segments = dict[str, list[TailraceSegment]]


def is_hidr(data: bytes) -> bool:
    """Whether binary content is as long as a hidr.dat."""
    return len(data) in _HIDR_SIZES


def parse_polinjus(text: str, source: str) -> Segments:
    """Each plant's segments. A family is the curve for one downstream level."""
    found: dict[str, dict[tuple[int, int], list[tuple[str, list[Any]]]]] = {
        name: defaultdict(list) for name in _REGISTERS
    }
    for where, name, (plant, family, *values) in _registers(text, source):
        found[name][plant, family].append((where, values))
    levels, counts, pieces = found.values()
    plants: Segments = defaultdict(list)
    for family in sorted({*levels, *counts, *pieces}):
        declared = [values[0] for _, values in counts[family]] or [len(pieces[family])]
        if len(levels[family]) != 1 or declared != [len(pieces[family])] or not pieces[family]:
            where = (levels[family] + counts[family] + pieces[family])[0][0]
            raise InputError.of(
                "tailrace.several_reference_levels",
                where=where,
                family=family[1],
                plant=family[0],
                levels=len(levels[family]),
                segments=len(pieces[family]),
                declared=declared[0],
            )
        level_m = levels[family][0][1][0]
        for where, (_, low, high, *coefficients) in pieces[family]:
            plants[str(family[0])].append(make_segment(where, coefficients, level_m, low, high))
    return plants


def parse_hidr(data: bytes, source: str) -> tuple[Segments, dict[str, str]]:
    """Each plant's polynomials, which have no ranges, and its name."""
    newave = import_extra("inewave.newave", "newave")
    try:
        with warnings.catch_warnings(action="ignore"):
            table = newave.Hidr.read(data).cadastro
        rows = {str(code): row for code, row in table.to_dict("index").items()}
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError.of("tailrace.unreadable_hidr", source=source) from error
    plants: Segments = defaultdict(list)
    for code, row in rows.items():
        count = row["numero_polinomios_jusante"]
        if count not in range(_HIDR_POLYNOMIALS + 1):
            raise InputError.of("tailrace.not_hidr", source=source, code=code, count=count)
        for index in range(1, count + 1):
            coefficients = [row[f"a{power}_jusante_{index}"] for power in range(5)]
            if any(coefficients):  # a deck fills unknown curves with zeros
                level_m = row[f"referencia_jusante_{index}"] if count > 1 else None
                plants[code].append(make_segment(f"{source}, plant {code}", coefficients, level_m))
    return plants, {code: str(rows[code]["nome_usina"]).strip() for code in plants}


def make_segment(
    where: str,
    coefficients: list[float],
    level_m: float | None,
    low_m3s: float = 0.0,
    high_m3s: float = math.inf,
) -> TailraceSegment:
    """A segment, or an error that says where in its file it is."""
    high_m3s = math.inf if high_m3s >= _NO_LIMIT_M3S else high_m3s
    try:
        if (largest := max(map(abs, (*coefficients, level_m or 0, low_m3s)))) > LARGEST:
            raise InputError.of("tailrace.too_large", value=largest)
        return TailraceSegment(tuple(coefficients), level_m, low_m3s, high_m3s)
    except InputError as error:
        raise InputError.of("common.about", subject=where, remark=error) from error


def _registers(text: str, source: str) -> Iterator[tuple[str, str, list[Any]]]:
    """Line by line, since inewave's own reader turns a bad number into None without a word."""
    models = import_extra("inewave.libs.modelos.usinas_hidreletricas", "newave")
    for number, line in enumerate(text.split("\n"), 1):
        name, *cells = (cell.strip(' \t"') for cell in line.split(";"))
        if name not in _REGISTERS:
            continue
        register = getattr(models, _REGISTERS[name])()
        size = len(register.data)
        padded = [cell.replace(",", ".") for cell in cells] + [""] * size
        register.read(io.StringIO(";".join([name, *padded[:size]])))
        where = f"{source}, line {number}"
        if any(padded[size:]) or not all(v is not None and math.isfinite(v) for v in register.data):
            raise InputError.of("tailrace.short_row", where=where, name=name, size=size)
        yield where, name, list(register.data)
