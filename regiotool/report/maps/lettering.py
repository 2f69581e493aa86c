"""Names as outlines. Their size is known before they are placed, and hundreds draw as one path."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from regiotool.base.arrays import Floats
from regiotool.report.figures.style import INK

CAP_HEIGHT = 0.73  # of the font's size

_Slant = Literal["normal", "oblique"]
_Codes = NDArray[np.uint8]


@dataclass(frozen=True)
class Lettering:
    """How one kind of name is written. ``spacing`` is added between letters, in font sizes."""

    size_pt: float
    colour: str = INK
    slant: _Slant = "normal"
    weight: str = "normal"
    spacing: float = 0.0

    @property
    def height_in(self) -> float:
        """Of a line of text."""
        return self.size_pt / 72

    def width_in(self, text: str) -> float:
        """Of this text."""
        return float(self.ends_in(text)[-1]) if text else 0.0

    def ends_in(self, text: str) -> Floats:
        """How far from the start each letter ends."""
        return _ends(text, self.slant, self.weight, self.spacing) * self.height_in

    def outline(self, text: str) -> Path:
        """The text in inches, centred on the origin."""
        vertices, codes = _outline(text, self.slant, self.weight, self.spacing)
        return Path(vertices * self.height_in, codes)


@dataclass(frozen=True)
class PlacedLabel:
    """A text with its centre, and its angle in degrees."""

    text: str
    lettering: Lettering
    xy: Floats
    angle: float = 0.0

    def onto(self, units_an_inch: float = 1.0) -> Affine2D:
        """From inches about its centre to the units of ``xy``."""
        return Affine2D().scale(units_an_inch).rotate_deg(self.angle).translate(*self.xy)

    def outline(self, units_an_inch: float = 1.0) -> Path:
        """Its letters in place."""
        return self.lettering.outline(self.text).transformed(self.onto(units_an_inch))


@lru_cache(maxsize=2048)
def _ends(text: str, slant: _Slant, weight: str, spacing: float) -> Floats:
    advances = [_glyph(letter, slant, weight)[2] + spacing for letter in text]
    return np.asarray(np.cumsum(advances) - spacing)


@lru_cache(maxsize=512)
def _outline(text: str, slant: _Slant, weight: str, spacing: float) -> tuple[Floats, _Codes]:
    ends = _ends(text, slant, weight, spacing)
    glyphs = [_glyph(letter, slant, weight) for letter in text]
    vertices = [
        np.add(shape, (end - advance - ends[-1] / 2, -CAP_HEIGHT / 2))
        for (shape, _, advance), end in zip(glyphs, ends, strict=True)
    ]
    return np.concatenate(vertices), np.concatenate([codes for _, codes, _ in glyphs])


@cache
def _glyph(letter: str, slant: _Slant, weight: str) -> tuple[Floats, _Codes, float]:
    """A letter's outline and its advance, in a font of size one."""
    scale = text_to_path.FONT_SCALE
    font = FontProperties(family="DejaVu Sans", style=slant, weight=weight, size=scale)
    vertices, codes = text_to_path.get_text_path(font, letter, ismath=False)
    framed, frame = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    shape = np.reshape(vertices, (-1, 2)) / scale
    return shape, np.array(codes, dtype=np.uint8), (framed - frame) / scale
