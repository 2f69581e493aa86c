"""The variogram: how unlike two places are, by their distance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.spatial.variogram import correlation

MODELS = ("exponential", "spherical", "gaussian", "matern")
_FORMS = {
    ("exponential", None): correlation.exponential,
    ("spherical", None): correlation.spherical,
    ("gaussian", None): correlation.gaussian,
    ("matern", 0.5): correlation.exponential,
    ("matern", 1.5): correlation.matern_3_2,
    ("matern", 2.5): correlation.matern_5_2,
}
FITTED_FORMS = {name: _FORMS[name, 1.5 if name == "matern" else None] for name in MODELS}
_PYKRIGE_RANGE_PER_SCALE = {"exponential": 3.0, "spherical": 1.0, "gaussian": 1.75}


def check_model(model: str) -> str:
    """The name of a variogram model as ``MODELS`` spells it."""
    name = str(model).lower().replace("é", "e")
    if name not in MODELS:
        raise InputError.of("spatial.unknown_variogram", model=model, names=", ".join(MODELS))
    return name


def _number(name: str, value: Any, zero_allowed: bool) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not (0 < number < math.inf or (zero_allowed and number == 0)):
        rule = "of zero or more" if zero_allowed else "above zero"
        raise InputError.of("spatial.bad_variogram_value", name=name, rule=rule, value=value)
    return number


@dataclass(frozen=True)
class Variogram:
    """The semivariance by distance: nugget + partial_sill * (1 - correlation), and 0 at 0.

    Parameters
    ----------
    model : str
        "exponential", "spherical", "gaussian" or "matern".
    partial_sill : float
        The spatial part of the variance, in the squared unit of the values. 0 means that there is
        no spatial structure.
    scale : float
        The range as gstat defines it, in metres.
    nugget : float
        The part of the variance that no two places share, in the squared unit of the values.
    smoothness : float, optional
        For the Matérn model only, where the default is 1.5.

    Raises
    ------
    InputError
        If the model is unknown, or a number is out of its range.

    Examples
    --------
    >>> Variogram("spherical", partial_sill=2.0, scale=100.0, nugget=0.5)([0, 50, 200])
    array([0.   , 1.875, 2.5  ])
    """

    model: str
    partial_sill: float
    scale: float
    nugget: float = 0.0
    smoothness: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", check_model(self.model))
        for name in ("partial_sill", "scale", "nugget"):
            object.__setattr__(self, name, _number(name, getattr(self, name), name != "scale"))
        if self.model == "matern":
            given = 1.5 if self.smoothness is None else self.smoothness
            if (smoothness := _number("smoothness", given, False)) > 20:
                raise InputError.of("spatial.too_smooth")
            object.__setattr__(self, "smoothness", smoothness)
        elif self.smoothness is not None:
            raise InputError.of("spatial.idle_smoothness", model=self.model)

    @property
    def sill(self) -> float:
        """The semivariance of places far apart."""
        return self.partial_sill + self.nugget

    @property
    def closed_form(self) -> int | None:
        """The number of its formula, from 0 to 4; None if it needs Bessel functions."""
        form = _FORMS.get((self.model, self.smoothness))
        return None if form is None else list(dict.fromkeys(_FORMS.values())).index(form)

    def __call__(self, distance: ArrayLike) -> Floats:
        """The semivariance.

        Parameters
        ----------
        distance : float or array
            In metres.

        Returns
        -------
        array
            In the squared unit of the values.
        """
        return np.where(np.equal(distance, 0), 0.0, self.sill - self.covariance(distance))

    def correlation(self, distance: ArrayLike) -> Floats:
        """The correlation of the spatial part, which is 1 at distance 0.

        Parameters
        ----------
        distance : float or array
            In metres.

        Returns
        -------
        array
            From 0 to 1.

        Examples
        --------
        >>> Variogram("spherical", 2.0, 100.0).correlation([0, 50])
        array([1.    , 0.3125])
        """
        r = np.asarray(distance, dtype=np.float64) * (1 / self.scale)
        if form := _FORMS.get((self.model, self.smoothness)):
            return np.asarray(form(r))
        assert self.smoothness is not None
        return correlation.matern(r, self.smoothness)

    def covariance(self, distance: ArrayLike) -> Floats:
        """The covariance of the spatial part: the nugget is not in it.

        Parameters
        ----------
        distance : float or array
            In metres.

        Returns
        -------
        array
            In the squared unit of the values.

        Examples
        --------
        >>> Variogram("spherical", 2.0, 100.0).covariance([0, 50])
        array([2.   , 0.625])
        """
        return self.partial_sill * self.correlation(distance)

    def to_pykrige(self) -> dict[str, Any]:
        """The keyword arguments that give PyKrige this variogram.

        Returns
        -------
        dict
            For ``OrdinaryKriging`` or ``UniversalKriging``.

        Examples
        --------
        >>> Variogram("exponential", 2.0, 100.0).to_pykrige()["variogram_parameters"]
        {'psill': 2.0, 'range': 300.0, 'nugget': 0.0}
        """
        if self.model == "matern":
            return {
                "variogram_model": "custom",
                "variogram_parameters": [
                    self.partial_sill,
                    self.scale,
                    self.nugget,
                    self.smoothness,
                ],
                "variogram_function": _pykrige_matern,
            }
        return {
            "variogram_model": self.model,
            "variogram_parameters": {
                "psill": self.partial_sill,
                "range": self.scale * _PYKRIGE_RANGE_PER_SCALE[self.model],
                "nugget": self.nugget,
            },
        }

    @classmethod
    def from_pykrige(
        cls, model: str, parameters: Mapping[str, float] | Sequence[float] | Floats
    ) -> "Variogram":
        """From a PyKrige object's ``variogram_model`` and ``variogram_model_parameters``.

        Parameters
        ----------
        model : str
            "exponential", "spherical" or "gaussian".
        parameters : sequence or mapping
            The partial sill, the range in metres and the nugget. The list that PyKrige's
            constructor takes starts with the full sill: give that as a dict of "sill" (or "psill"),
            "range" and "nugget".

        Returns
        -------
        Variogram
            The same curve.

        Raises
        ------
        InputError
            If the model is another, or a number is out of its range.

        Examples
        --------
        >>> Variogram.from_pykrige("exponential", [2.0, 300.0, 0.0]).scale
        100.0
        """
        if model not in _PYKRIGE_RANGE_PER_SCALE:
            known = ", ".join(_PYKRIGE_RANGE_PER_SCALE)
            raise InputError.of("spatial.unknown_pykrige_model", model=model, known=known)
        if isinstance(parameters, Mapping):
            nugget, reach = parameters["nugget"], parameters["range"]
            partial = parameters["psill"] if "psill" in parameters else parameters["sill"] - nugget
        else:
            partial, reach, nugget = parameters
        return cls(model, partial, reach / _PYKRIGE_RANGE_PER_SCALE[model], nugget)


def _pykrige_matern(parameters: Sequence[float], distance: Floats) -> Floats:
    variogram = Variogram("matern", *parameters)
    return variogram.sill - variogram.covariance(distance)
