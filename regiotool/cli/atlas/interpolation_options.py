"""The options that say how ``build`` interpolates."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import option
from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.atlas.fit.settings import Interpolation
    from regiotool.spatial.variogram.model import Variogram


@dataclass(frozen=True)
class InterpolationFlags:
    """The method, and the settings of those methods that have any."""

    method: Annotated[
        str,
        option(
            "--method",
            "NAME",
            "auto (the default), thiessen, idw, kriging, top-kriging, disc-kriging, regression "
            "or gaussian-process.",
        ),
    ] = "auto"
    variogram: Annotated[
        str | None,
        option("--variogram", "MODEL", "Kriging: exponential, spherical, gaussian or matern."),
    ] = None
    partial_sill: Annotated[
        float | None, option("--partial-sill", "X", "With --scale, in place of the REML fit.")
    ] = None
    scale_m: Annotated[
        float | None, option("--scale", "METRES", "The variogram's range, as gstat has it.")
    ] = None
    nugget: Annotated[float | None, option("--nugget", "X", "With --scale. Default: 0.")] = None
    smoothness: Annotated[
        float | None, option("--smoothness", "X", "With --scale, for the Matérn model.")
    ] = None
    neighbours: Annotated[
        int | None, option("--neighbours", "N", "Kriging and IDW: use the nearest N gauges.")
    ] = None
    engine: Annotated[
        str, option("--engine", "native|pykrige", "Kriging: have PyKrige audit the map.")
    ] = "native"
    power: Annotated[float, option("--power", "X", "IDW: of the distance. Default: 2.")] = 2.0
    no_log: Annotated[
        bool, typer.Option("--no-log", help="Map positive variables as they are, not in logs.")
    ] = False
    weighted: Annotated[
        bool, typer.Option("--weighted", help="Regression: weigh gauges by their years of record.")
    ] = False
    krige_residuals: Annotated[
        bool, typer.Option("--krige-residuals", help="Regression: add the kriged residuals.")
    ] = False

    def interpolation(self) -> "Interpolation":
        """The options as the workflows take them."""
        from regiotool.atlas.fit.settings import Interpolation

        return Interpolation(
            self.method.lower(),
            self._variogram(),
            self.neighbours,
            self.engine.lower(),
            self.power,
            not self.no_log,
            self.weighted,
            self.krige_residuals,
        )

    def _variogram(self) -> "Variogram | str | None":
        from regiotool.spatial.variogram.model import Variogram

        if (self.partial_sill, self.scale_m, self.nugget, self.smoothness) == (None,) * 4:
            return self.variogram
        if self.variogram is None or self.partial_sill is None or self.scale_m is None:
            raise InputError.of("build.partial_variogram")
        return Variogram(
            self.variogram, self.partial_sill, self.scale_m, self.nugget or 0.0, self.smoothness
        )
