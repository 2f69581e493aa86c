"""The page's texts and numbers in one language. words.toml holds its labels."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.store.bundled import BUNDLED_FOLDERS
from regiotool.atlas.variables import describe
from regiotool.base.estimate import Estimate
from regiotool.messages import Front
from regiotool.report.labels import label_and_unit
from regiotool.report.language import Language
from regiotool.report.rounding import as_given, rounded
from regiotool.web.views.refusals import in_page_words


@cache
def labels() -> dict[str, dict[str, str]]:
    """Each label's text, by language."""
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Words:
    """By custom an instance is called ``say``.

    >>> say = Words("pt")
    >>> say("calculate"), say.interval(Estimate(2.2, 1.81, 2.8))
    ('Calcular', '1,8 a 2,8')
    """

    code: str

    @property
    def front(self) -> Front:
        """The reader of its messages."""
        return Front("page", self.code)

    def __call__(self, key: str, /, **values: object) -> str:
        """A label, with its values."""
        return self.front.vformat(labels()[key][self.code], (), values)

    def message(self, text: object) -> str:
        """A warning or an error."""
        return self.front.word(in_page_words(text))

    def number(self, value: float | None, spec: str = "") -> str:
        """As the reports write it."""
        return Language(self.code).number(value, spec)

    def value(self, estimate: Estimate | float) -> str:
        """A figure, rounded as in its report."""
        return rounded(estimate, Language(self.code)).value

    def interval(self, estimate: Estimate) -> str:
        """The ends of an interval, or nothing where there is none."""
        return rounded(estimate, Language(self.code)).interval

    def given(self, value: float) -> str:
        """An input as it was typed, or rounded if it was computed."""
        return as_given(value, Language(self.code))

    def area(self, area_km2: float) -> str:
        """An area, to about four figures."""
        return self.number(
            round(area_km2, 0 if area_km2 >= 1000 else 1 if area_km2 >= 10 else 3), ".10g"
        )

    def month(self, month: int) -> str:
        """The short name of a month, 1 to 12."""
        return Language(self.code).month(month)

    def unit(self, unit: str) -> str:
        """A unit, some of which have words."""
        return Language(self.code)(unit)

    def figure(self, key: str) -> tuple[str, str]:
        """The label and the unit of a key of an answer."""
        label, unit = label_and_unit(key)
        return Language(self.code)(label), self.unit(unit)

    def variable(self, name: str) -> tuple[str, str]:
        """The title and the unit of one of an atlas's variables."""
        title, unit = describe(name)
        return Language(self.code).title(name, title), self.unit(unit)

    def atlas(self, key: str, atlas: Atlas) -> str:
        """An atlas's name and period."""
        name = self(f"atlas_{key}") if key in BUNDLED_FOLDERS else atlas.name
        return f"{name}, {atlas.period}" if atlas.period else name
