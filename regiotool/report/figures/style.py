"""The look that every figure shares. Nothing here uses pyplot or leaves a setting behind."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
VERMILION = "#d55e00"
SKY = "#56b4e9"
PURPLE = "#cc79a7"
YELLOW = "#f0e442"
INK = "#222222"
GREY = "#777777"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, YELLOW, INK)

DPI = 150
PNG_OPTIONS: dict[str, Any] = {
    "metadata": {"Software": "regiotool"},
    "pil_kwargs": {"compress_level": 3},
}

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a gauge may be called "R$ 5 or R$ 6"
    "text.usetex": False,
    "text.color": INK,
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "figure.facecolor": "white",
}


@contextmanager
def styled_figure(width_in: float = 7.0, height_in: float = 4.2) -> Iterator[Figure]:
    """A new figure in the shared style. Draw it and save it inside the ``with`` block."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the figure is still good.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=(width_in, height_in), dpi=DPI, layout="constrained")
        FigureCanvasAgg(figure)
        yield figure


def png_bytes(figure: Figure) -> bytes:
    """The figure as a PNG file's content."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DPI, **PNG_OPTIONS)
    return buffer.getvalue()


def format_number(value: float, lang: str = "en", digits: int = 4) -> str:
    """A number to at most ``digits`` figures, with the language's decimal mark.

    >>> format_number(0.125, "pt"), format_number(123456.7), format_number(20.0)
    ('0,125', '123457', '20')
    """
    if not math.isfinite(value) or (value != 0 and not 1e-6 <= abs(value) < 1e12):
        text = f"{value:.{digits}g}"
    elif abs(value) >= 10**digits:
        text = f"{value:.0f}"
    else:
        text = np.format_float_positional(
            value + 0.0, digits, unique=False, fractional=False, trim="-"
        )
    return text.replace(".", ",") if lang == "pt" else text


def localise_ticks(axis: Axis, lang: str = "en") -> None:
    """Label an axis with plain numbers in the language's notation."""
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: format_number(round(value, 12), lang, digits=9))
    )


def plain_log_ticks(axis: Axis, lang: str = "en") -> None:
    """Label a logarithmic axis 1, 2, 5, 10. Call it after the data are drawn."""
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high / low)
    steps = (1,) if decades > 3.5 else (1, 2, 5) if decades > 1 else (1, 1.5, 2, 3, 4, 5, 6, 8)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_minor_formatter(NullFormatter())
    localise_ticks(axis, lang)
