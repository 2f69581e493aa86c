"""The choices that decide how an atlas's surfaces are fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from regiotool.atlas.gauges import Gauges
from regiotool.errors import InputError, require_positive
from regiotool.flows.capping import CapRelations
from regiotool.messages import Term
from regiotool.spatial.variogram.model import Variogram

GAUSSIAN_PROCESS = "gaussian-process"
METHODS = (
    *("auto", "thiessen", "idw", "kriging", "disc-kriging", "top-kriging", "regression"),
    GAUSSIAN_PROCESS,
)


@dataclass(frozen=True)
class Drift:
    """The columns of the gauge table that help to predict.

    Attributes:
        covariates: Those that come from a raster, and so are known everywhere.
        attributes: Those that a site must give, if it is to gain from them.
        region: A column of labels, each with its own level. A site must give it too.
    """

    covariates: tuple[str, ...] = ()
    attributes: tuple[str, ...] = ()
    region: str | None = None

    @property
    def asked_of_sites(self) -> tuple[str, ...]:
        """The names that a site gives with --attribute."""
        names = tuple(name for name in self.attributes if name != "area_km2")
        return names if self.region is None else (*names, self.region)


@dataclass(frozen=True)
class Interpolation:
    """How to interpolate.

    Attributes
    ----------
    method : str
        "auto", which blends the best at gauges left out, or another of ``METHODS``.
    variogram : Variogram or str, optional
        For kriging and for kriged residuals: given, or a family to fit by REML.
    neighbours : int, optional
        For kriging and IDW: use this many of the nearest gauges.
    engine : str
        For kriging: "native", or "pykrige" to audit a map.
    power : float
        For IDW.
    log : bool
        Map variables that are never negative in logs.
    weighted : bool
        For regression: weigh the gauges by their years of record.
    krige_residuals : bool
        For regression: add the kriged residuals.
    """

    method: str = "auto"
    variogram: Variogram | str | None = None
    neighbours: int | None = None
    engine: str = "native"
    power: float = 2.0
    log: bool = True
    weighted: bool = False
    krige_residuals: bool = False

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError.of("fit.unknown_method", method=self.method, names=", ".join(METHODS))
        require_positive({"neighbours": self.neighbours, "power": self.power})
        kriges = self.method == "kriging" or self.krige_residuals
        for term, given, applies, needs in (
            ("variogram", self.variogram is not None, kriges, "kriging"),
            ("neighbours", self.neighbours is not None, self._is("kriging", "idw"), "kriging"),
            ("engine", self.engine != "native", self._is("kriging"), "kriging"),
            ("power", self.power != 2, self._is("idw"), "idw"),
            ("weighted", self.weighted, self._is("regression"), "regression"),
            ("krige_residuals", self.krige_residuals, self._is("regression"), "regression"),
        ):
            if given and not applies:
                raise InputError.of(
                    "fit.option_needs_method", term=Term(term), method=self.method, needs=needs
                )

    @property
    def by_outlet(self) -> bool:
        """Whether the method sees a gauge as a point, whatever its catchment."""
        return self._is("thiessen", "idw", "kriging")

    def check_against(self, gauges: Gauges, drift: Drift) -> None:
        """Refuse a method that lacks what it needs, or would ignore what is given."""
        if self._is("top-kriging") and not gauges.catchments:
            raise InputError.of("fit.needs_catchments")
        if self._is("disc-kriging") and gauges.catchments:
            raise InputError.of("fit.has_catchments")
        if self.weighted and not np.any(gauges.columns.get("years", 0.0) > 0):
            raise InputError.of("fit.needs_years")
        if self._is("thiessen", "idw") and drift != Drift():
            raise InputError.of("fit.method_takes_no_drift", method=self.method)

    def _is(self, *methods: str) -> bool:
        return self.method in methods


DEFAULT_INTERPOLATION = Interpolation()


@dataclass(frozen=True)
class RegionalDefaults(CapRelations):
    """What an atlas assumes where its gauges cannot tell. It is stored with the atlas.

    The misfits say how far a gauge's flows lie from the lognormal of its own m and d, as a s.d.
    of the log: in scale, and for a quantile at the normal score z. The default values are Santa
    Catarina's (the benchmark lognormal_misfit.py), and hold for an atlas that stores none.

    ``inference_errors`` holds, by variable, the s.d. of what its gauges share by being inferred
    and not measured. It is of the log, unless the variable is mapped as it is.
    """

    scale_misfit: float = 0.04
    quantile_misfit: float = 0.06
    quantile_misfit_per_z2: float = 0.035
    inference_errors: Mapping[str, float] = field(default_factory=dict, hash=False)
