"""Fit a variable's surface: try the methods, choose among them, and calibrate the error."""

import contextlib

import numpy as np

from regiotool.atlas.fit.member import Member, Sample
from regiotool.atlas.fit.methods import CONSTANT, fit_member
from regiotool.atlas.fit.process_member import MIN_GAUGES
from regiotool.atlas.fit.settings import GAUSSIAN_PROCESS, Interpolation
from regiotool.atlas.fit.surface import Score, Surface, blend
from regiotool.atlas.gauges import Gauges
from regiotool.atlas.variables import MEAN_ANNUAL_FLOOD, Transform
from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.spatial.cross_validation import (
    blend_weights,
    chance_of_smaller,
    interval_factor,
    optimism,
)
from regiotool.spatial.interpolator import Prediction

CHOSEN = "chosen"
# A network is wide with this many gauges, or where its wet tenth has this many times the specific
# flow of its dry tenth. In a narrower one the Gaussian process gains nothing.
WIDE_NETWORK_GAUGES, WIDE_NETWORK_CONTRAST = 100, 3.0
MAX_GAUGES_FOR_RIVALS = 300  # past it, point kriging and regression are too slow to try
MIN_GAUGES_TO_COMPARE = 5
MIN_WIN_PROBABILITY = 0.9
_AVERAGES = ("idw", "thiessen", CONSTANT)
MIN_VARIANCE_SHARE = 0.1  # of the mean square error
# How much the robust fit raised a gauge's error variance: about 4.5 standard errors.
OUTLIER_VARIANCE_RATIO = 5.0


def catchment_methods(name: str, gauges: Gauges, values: Floats, method: str) -> tuple[str, ...]:
    """The robust, catchment-aware methods that suit this network, the likeliest first."""
    # A flood is no mean over a catchment: it depends most on the river near the outlet.
    by_polygon = bool(gauges.catchments) and name != MEAN_ANNUAL_FLOOD
    kriging = "top-kriging" if by_polygon else "disc-kriging"
    count = int(np.count_nonzero(~np.isnan(values)))
    if method == GAUSSIAN_PROCESS or (method == "auto" and _is_wide(gauges, count)):
        return (GAUSSIAN_PROCESS, kriging) if gauges.catchments else (GAUSSIAN_PROCESS,)
    return (kriging,)


def _is_wide(gauges: Gauges, count: int) -> bool:
    dry, wet = np.quantile(gauges.relative("mlt"), [0.1, 0.9])
    return count >= (MIN_GAUGES if wet > WIDE_NETWORK_CONTRAST * dry else WIDE_NETWORK_GAUGES)


def fit_surface(
    name: str, sample: Sample, transform: Transform, options: Interpolation, robust: tuple[str, ...]
) -> Surface:
    """The surface that ``options`` ask for. ``robust`` is from ``catchment_methods``."""
    notices: list[Message] = []
    members: dict[str, Member] = {}
    automatic = options.method == "auto"
    if not automatic:
        try:
            members[options.method] = fit_member(options.method, sample, options)
        except InputError as error:
            raise InputError.of("common.about", subject=name, remark=error) from error
        if automatic := _is_weak(members[options.method]):
            notices.append(
                Message(
                    "fit.weak_regression", name=name, r2=members[options.method].parameters["r2"]
                )
            )
    if automatic:
        for method in _candidates(sample, robust):
            with contextlib.suppress(InputError):  # too few gauges for this method
                members[method] = members.get(method) or fit_member(method, sample, Interpolation())
    left_out = {m: _left_out(fit, sample.values) for m, fit in members.items() if not _is_weak(fit)}
    weights = {options.method: 1.0}
    if automatic:
        guards = [method for method in robust if method in members]
        guarded = GAUSSIAN_PROCESS in guards or any(_has_wild_gauge(members[m]) for m in guards)
        weights = _choose(left_out, sample.values, guards if guarded else [])
    left_out[CHOSEN] = chosen = blend(left_out, weights)
    scores = (sample.values - chosen.value) / np.sqrt(
        np.where(chosen.variance > 0, chosen.variance, np.nan)
    )
    factor = (interval_factor(scores) or 1.0) * optimism(int(np.isfinite(sample.values).sum()))
    if CONSTANT not in weights and not _all_equal(sample.values):
        remarks = [remark for method in weights for remark in members[method].warnings]
        if len(weights) > 1:  # one member may be flat, and the blend is not
            remarks = [remark for remark in remarks if remark.code != "spatial.no_structure"]
        notices += [Message("common.about", subject=name, remark=remark) for remark in remarks]
    else:
        notices.append(Message("fit.no_structure", name=name))
    return Surface(
        transform,
        {method: members[method] for method in weights},
        weights,
        factor,
        transform.back(chosen.value),
        scores / factor,
        _scores(left_out, sample.values, transform),
        {method: member.parameters for method, member in members.items()},
        tuple(notices),
    )


def _left_out(member: Member, values: Floats) -> Prediction:
    """A method with no model of its errors takes a gauge's variance from the others' errors.

    That is near zero for the one wet river among dry ones, whose score would set every interval.
    """
    found = member.leave_one_out()
    squares = (values - found.value)[~np.isnan(found.value)] ** 2
    if member.method not in _AVERAGES or not len(squares):
        return found
    return Prediction(found.value, np.maximum(found.variance, MIN_VARIANCE_SHARE * squares.mean()))


def _is_weak(member: Member) -> bool:
    return member.method == "regression" and bool(member.parameters["weak"])


def _all_equal(values: Floats) -> bool:
    return bool(np.nanmin(values) == np.nanmax(values))


def _candidates(sample: Sample, robust: tuple[str, ...]) -> list[str]:
    used = ~np.isnan(sample.values)
    places = len(np.unique(sample.places.xy[used] @ [1, 1j]))
    if used.sum() > 1 and _all_equal(sample.values):
        return [CONSTANT]
    if places < MIN_GAUGES_TO_COMPARE:
        return ["idw" if places > 2 else "thiessen"]
    too_slow = GAUSSIAN_PROCESS in robust and used.sum() > MAX_GAUGES_FOR_RIVALS
    return [CONSTANT, "thiessen", "idw", *(() if too_slow else ("kriging", "regression")), *robust]


def _has_wild_gauge(robust: Member) -> bool:
    return bool(np.nanmax(robust.parameters["distrust"]) > OUTLIER_VARIANCE_RATIO)


def _choose(left_out: dict[str, Prediction], values: Floats, guards: list[str]) -> dict[str, float]:
    """The blend's weights; or the constant, unless the blend is surely better than it.

    Only the ``guards`` resist a wild gauge, so any other method must surely beat the first of them.
    """
    if len(left_out) == 1:
        return dict.fromkeys(left_out, 1.0)
    used = ~np.isnan(values)
    errors = {method: (values - found.value)[used] for method, found in left_out.items()}
    about_mean = errors.pop(CONSTANT)
    errors = {method: np.where(np.isnan(e), about_mean, e) for method, e in errors.items()}
    stepped = errors.pop("thiessen")
    if guards:
        safe = errors[guards[0]]
        errors = {
            m: e
            for m, e in errors.items()
            if m in guards or chance_of_smaller(e, safe) >= MIN_WIN_PROBABILITY
        }
    weights = blend_weights(errors)
    blended = np.sum([share * errors[method] for method, share in weights.items()], axis=0)
    if (
        chance_of_smaller(stepped, blended) >= MIN_WIN_PROBABILITY
    ):  # else its steps would only spoil the map
        weights, blended = {"thiessen": 1.0}, stepped
    return (
        weights
        if chance_of_smaller(blended, about_mean) >= MIN_WIN_PROBABILITY
        else {CONSTANT: 1.0}
    )


def _scores(
    left_out: dict[str, Prediction], values: Floats, transform: Transform
) -> dict[str, Score]:
    return {
        method: Score.of(transform.back(found.value[known]), transform.back(values[known]))
        for method, found in left_out.items()
        if (known := ~np.isnan(found.value)).any()
    }
