"""What is known of a variable's maps, and where an atlas keeps them."""

from dataclasses import dataclass

from regiotool.formats.files.names import ERROR_SUFFIX

GEOPACKAGE = "atlas.gpkg"

# Cynthia Brewer's sequential schemes (colorbrewer2.org). Each darkens steadily, so it reads in
# grey and with any colour blindness. The darkest steps are left out, for lines to show on them.
# YlGnBu, YlOrBr and PuBuGn.
_WATER_RAMP = ("#ffffd9", "#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8")
_SPREAD_RAMP = ("#ffffe5", "#fff7bc", "#fee391", "#fec44f", "#fe9929", "#ec7014", "#cc4c02")
_DEFAULT_RAMP = ("#fff7fb", "#ece2f0", "#d0d1e6", "#a6bddb", "#67a9cf", "#3690c0", "#02818a")
ERROR_RAMP = ("#fcfbfd", "#efedf5", "#dadaeb", "#bcbddc", "#9e9ac8", "#807dba", "#6a51a3")
_RAMPS = {"cv": _SPREAD_RAMP, "d": _SPREAD_RAMP} | dict.fromkeys(
    ("mlt", "m", "q90", "q95", "q98"), _WATER_RAMP
)


def raster_paths(stem: str) -> tuple[str, str]:
    """Where the values and the standard errors of the variable with this stem are."""
    return f"rasters/{stem}.tif", f"rasters/{stem}{ERROR_SUFFIX}.tif"


@dataclass(frozen=True)
class Variable:
    """A quantity to map. ``method`` is one line for the legend on how it was interpolated.

    A ``stepped`` surface is level within each Thiessen polygon, so its isolines tell little.
    """

    name: str
    title: str
    unit: str = ""
    method: str = ""
    stepped: bool = False


@dataclass(frozen=True, kw_only=True)
class MappedVariable(Variable):
    """A variable whose maps are written. Paths are relative to the atlas folder.

    ``low`` equals ``high``, and there are no ``levels``, on a constant surface. The range of
    the error is NaN where the method gives none.
    """

    stem: str
    low: float
    high: float
    levels: tuple[float, ...]
    error_low: float
    error_high: float

    @property
    def raster(self) -> str:
        """The GeoTIFF of values."""
        return raster_paths(self.stem)[0]

    @property
    def error_raster(self) -> str:
        """The GeoTIFF of standard errors."""
        return raster_paths(self.stem)[1]

    @property
    def figure(self) -> str:
        """The printable map."""
        return f"maps/{self.stem}.png"

    @property
    def isolines(self) -> str:
        """The name of the GeoPackage's layer of isolines."""
        return f"isolines_{self.stem}"

    @property
    def ramp(self) -> tuple[str, ...]:
        """Colours, evenly spaced from ``low`` to ``high``."""
        return _RAMPS.get(self.name, _DEFAULT_RAMP)
