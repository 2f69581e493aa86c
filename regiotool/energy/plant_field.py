"""What the fronts need to know of one of a plant's numbers: its unit, its range and its words."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from regiotool.errors import InputError
from regiotool.messages import Front, Message, Term, wording

MAX_UNITS = 100
SMALLEST, LARGEST = 1e-15, 1e15  # of any value, so that no product of them overflows


@dataclass(frozen=True)
class Range:
    """The values that a field may take, and the code of the message that states them."""

    code: str
    holds: Callable[[float], bool]


POSITIVE = Range("plant.above_zero", lambda value: value > 0)
NOT_NEGATIVE = Range("plant.not_negative", lambda value: value >= 0)
FRACTION = Range("plant.fraction", lambda value: 0 < value <= 1)
LOSS = Range("plant.loss", lambda value: 0 <= value < 1)
COUNT = Range("plant.count", lambda n: isinstance(n, int | np.integer) and 1 <= n <= MAX_UNITS)


@dataclass(frozen=True)
class PlantField:
    """A row of the plant's table of fields. Its words are in wording/terms.toml, under its name.

    Attributes
    ----------
    name : str
        The Python argument, the TOML key and the column of a table of sites.
    unit : str
        "m", "m3/s", "hm3", "MW", "fraction", "ratio", "n" for a count, or "" for a choice.
    range : Range
        The values that it may take, if not any number.
    default : float
        Its value when none is given, if it has one.
    choices : tuple of str
        The words that it may be, if it is not a number.
    text : bool
        Whether it may be text, as a choice is and a residual flow of "50% Q95".
    """

    name: str
    unit: str
    range: Range | None = None
    default: float | None = None
    choices: tuple[str, ...] = ()
    text: bool = False

    @property
    def columns(self) -> list[str]:
        """What a table's header may call it, less the unit."""
        usual = Term(self.name).option.removeprefix("--").replace("-", "_")
        return [usual, *wording("terms")[self.name].get("columns", "").split()]

    def label(self, lang: str = "en") -> str:
        """What a form calls it, with its unit."""
        unit = Term(self.unit).label(lang)
        return Term(self.name).label(lang) + (f" ({unit})" if unit else "")

    def help(self, lang: str = "en") -> str:
        """A sentence on what it is, and its default."""
        text = wording("terms")[self.name][f"help_{lang}"]
        default = Message("plant.default", value=self.default or 0)
        return text if self.default is None else f"{text} {Front(lang=lang).word(default)}"

    def check(self, value: float) -> None:
        """Refuse what is not a number in the field's range."""
        if isinstance(value, str):
            raise InputError.of("plant.not_number", term=Term(self.name), text=value)
        if self.range is None:
            return
        if not self.range.holds(value):
            raise bad_value(self.name, value, Message(self.range.code, most=MAX_UNITS))
        if value > LARGEST or (value < SMALLEST and not self.range.holds(0)):
            raise bad_value(self.name, value, Message("plant.real_size"))


def bad_value(name: str, value: float, rule: Message) -> InputError:
    """Name the value as both an option and a column, since it may have come from either."""
    return InputError.of("plant.bad_value", term=Term(name), value=value, rule=rule)
