"""Names as outlines. Their size is known before they are placed, and hundreds draw as one path."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from regiotool.report.figures.style import INK

_CAP_HEIGHT = 0.73  # of the font's size


@dataclass(frozen=True)
class Lettering:
    """How one kind of name is written. ``spacing`` is added between letters, in font sizes."""

    size_pt: float
    colour: str = INK
    slant: Literal["normal", "oblique"] = "normal"
    weight: str = "normal"
    spacing: float = 0.0

    @property
    def height_in(self) -> float:
        """Of a line of text."""
        return self.size_pt / 72

    def width_in(self, text: str) -> float:
        """Of this text."""
        widths = [width + self.spacing for _, width in self._glyphs(text)]
        return (sum(widths) - self.spacing) * self.height_in

    def outline(self, text: str) -> Path:
        """The text in inches, centred on the origin."""
        parts, x = [], -self.width_in(text) / self.height_in / 2
        for glyph, width in self._glyphs(text):
            vertices = np.add(glyph.vertices, (x, -_CAP_HEIGHT / 2)) * self.height_in
            parts.append(Path(vertices, glyph.codes))
            x += width + self.spacing
        return Path.make_compound_path(*parts)

    def _glyphs(self, text: str) -> list[tuple[Path, float]]:
        letters = unicodedata.normalize("NFC", text)
        return [_glyph(letter, self.slant, self.weight) for letter in letters]


@cache
def _glyph(letter: str, slant: Literal["normal", "oblique"], weight: str) -> tuple[Path, float]:
    """A letter's outline and its advance, in a font of size one."""
    scale = text_to_path.FONT_SCALE
    font = FontProperties(family="DejaVu Sans", style=slant, weight=weight, size=scale)
    vertices, codes = text_to_path.get_text_path(font, letter, ismath=False)
    framed, frame = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    shape = Path(np.reshape(vertices, (-1, 2)) / scale, codes if len(codes) else None)
    return shape, (framed - frame) / scale
