"""What the atlas's report says of one surface: its methods, why, and how well they fit."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

from regiotool.atlas.fit.methods import CONSTANT
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.fit.surface import Surface
from regiotool.atlas.variables import describe
from regiotool.base.processes import shared
from regiotool.messages import Message
from regiotool.report.figures.diagnostics import surface_png
from regiotool.report.language import Language
from regiotool.report.surface_diagnostics import regression_fit, variogram_fit, variograms
from regiotool.spatial.regression.equation import Equation
from regiotool.spatial.variogram.model import Variogram

VARIOGRAM_TITLES = {
    "exponential": Message("report.exponential"),
    "spherical": Message("report.spherical"),
    "gaussian": Message("report.gaussian"),
    "matern": Message("report.matern"),
}
_TREND_TERMS = {"x*x": "x²", "x*y": "xy", "y*y": "y²"}


@dataclass(frozen=True, eq=False)
class SurfaceAccount:
    """A surface, the reason for its methods, and its variograms and equation."""

    surface: Surface
    reason: Message
    variograms: dict[str, Variogram]
    equation: Equation | None
    formula: str
    eliminated: list[str]

    @property
    def scale(self) -> Message | None:
        """What the values were turned into before they were mapped."""
        return Message("report.in_logs") if self.surface.transform.log else None


def surface_figures(
    model: RegionalModel, names: Sequence[str], lang: str
) -> Iterator[tuple[tuple[str, str], bytes | None]]:
    """The diagnostics of each surface, by variable and kind. Helpers start to draw them at once."""
    say, keys, drawings = Language(lang), list(product(names, model.kinds)), []
    for name, kind in keys:
        surface = model.surface(name, kind)
        sample = model.sample(name, kind, surface.transform)
        regression = regression_fit(surface, sample)
        unit = "" if name in model.relative else say(describe(name)[1])
        sloped = regression if regression and regression.equation.terms else None
        shown = model.column(name), surface.left_out, unit, variogram_fit(surface, sample), sloped
        drawings.append(partial(surface_png, *shown, say))
    return zip(keys, shared(operator.call, drawings), strict=True)


def surface_account(model: RegionalModel, name: str, kind: str, say: Language) -> SurfaceAccount:
    """Describe one of a variable's surfaces."""
    surface = model.surface(name, kind)
    regression = regression_fit(surface, model.sample(name, kind, surface.transform))
    equation = regression.equation if regression else None
    formula = _formula(model, name, surface, equation, say) if equation else ""
    reason = _reason(surface, model.options.method)
    spelling = _TREND_TERMS | {"region": model.drift.region or "region"}
    idle = [spelling.get(term, term) for term in (equation.eliminated if equation else ())]
    return SurfaceAccount(surface, reason, variograms(surface), equation, formula, idle)


def _reason(surface: Surface, asked: str) -> Message:
    compared = [method for method in surface.tried if method != "regression"]
    if asked in surface.weights:
        return Message("report.method_asked")
    if compared == [CONSTANT]:
        return Message("report.all_equal")
    if len(compared) == 1:
        return Message("report.few_gauges")
    if CONSTANT in surface.weights:
        return Message("report.mean_is_best")
    if "thiessen" in surface.weights:
        return Message("report.nearest_is_best")
    if len(surface.weights) == 1:
        return Message("report.single_method")
    return Message("report.blended")


def _formula(
    model: RegionalModel, name: str, surface: Surface, equation: Equation, say: Language
) -> str:
    """The equation in the user's own columns, with the logarithms that the model takes."""
    offset = surface.transform.offset
    left = say.title(name, describe(name)[0]) if "_" in name else name
    left = f"{left} + {say.number(offset, '.4g')}" if offset else left
    parts = [f"ln({left})" if surface.transform.log else left, "="]
    parts.append(say.number(equation.coefficients[0], ".5g"))
    slopes = iter(equation.coefficients[1:])
    for term in equation.terms:
        if equation.trend:
            headings = [_TREND_TERMS.get(term.name, term.name)]
        elif term.dummies:
            headings = [f"[{model.drift.region} = {label}]" for label in term.dummies]
        else:
            column = model.gauges.columns.get(term.name, model.gauges.area_km2)
            headings = [term.name if (column <= 0).any() else f"ln({term.name})"]
        for heading, slope in zip(headings, slopes, strict=False):
            parts += ["−" if slope < 0 else "+", f"{say.number(abs(slope), '.5g')}\xa0{heading}"]
    return " ".join(parts)
