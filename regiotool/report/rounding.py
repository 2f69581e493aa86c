"""Round a figure to what its interval says is known of it."""

import math
from dataclasses import dataclass

from regiotool.base.estimate import Estimate
from regiotool.report.language import Language

UNKNOWN = "–"
_MOST_FIGURES = 3


@dataclass(frozen=True)
class Rounded:
    """A value and the ends of its interval as text, with a dash for what is not known."""

    value: str
    low: str = UNKNOWN
    high: str = UNKNOWN
    interval: str = ""


def rounded(estimate: Estimate | float | str | None, say: Language) -> Rounded:
    """Two figures, or three where half the interval is under 15 units of the third.

    A plain number gets three figures, and text is taken as rounded already.

    >>> say = Language("en")
    >>> [rounded(e, say).value for e in (Estimate(2.775, 2.317, 3.261), Estimate(2.775, 2.7, 2.9))]
    ['2.8', '2.77']
    >>> rounded(Estimate(1569.3, 814.0, 2782.1), say).interval
    '800 to 2800'
    """
    if isinstance(estimate, str):
        return Rounded(estimate)
    found = estimate if isinstance(estimate, Estimate) else Estimate(estimate or 0.0)
    if estimate is None or not math.isfinite(found.value):
        return Rounded(UNKNOWN)
    value, low, high = found.value, found.low, found.high
    if low is None or high is None or not 0 < high - low < math.inf:
        return Rounded(_text(value, _place(value) - _MOST_FIGURES + 1, say))
    known = _place((high - low) / 2 / 1.5)
    first = _place(value) if abs(value) >= 10.0 ** (known - 2) else known + 1
    place = min(max(known, first - _MOST_FIGURES + 1), first - 1)
    # A small lower end keeps a figure, since a flow of zero would mean that the river runs dry.
    low_place = min(place, _place(low)) if abs(low) >= 10.0 ** (place - 2) else place
    if abs(low) > abs(value):
        low_place = max(place, min(known, _place(low) - 1))
    high_place = max(place, min(known, _place(high) - 1))
    ends = _text(low, low_place, say), _text(high, high_place, say)
    return Rounded(
        _text(value, place, say), *ends, say("{low} to {high}", low=ends[0], high=ends[1])
    )


def as_given(value: float, say: Language) -> str:
    """An input as it was typed, or to three figures if it was computed.

    >>> [as_given(value, Language("pt")) for value in (45.0, 1234.5, 7.685213)]
    ['45', '1234,5', '7,69']
    """
    typed = math.isclose(float(f"{value:.6g}"), value, rel_tol=1e-12)
    return say.number(value, ".10g") if typed else rounded(value, say).value


def _place(value: float) -> int:
    """The power of ten of a number's first figure."""
    return int(f"{value:.2e}".partition("e")[2])


def _text(value: float, place: int, say: Language) -> str:
    """Rounded to a power of ten. From five digits on, thin spaces part the thousands."""
    value = round(value, -place)
    if abs(value) >= 10_000:
        return f"{value:,.0f}".replace(",", "\u202f")
    return say.number(value, f".{max(-place, 0)}f") if value else "0"
