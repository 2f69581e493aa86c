"""The options that give a shot-noise model: its parameters, or a basin for Kern's equations."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from regiotool.cli.options import option
from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.stochastic.shot_noise.kern_equations import KernBasin
    from regiotool.stochastic.shot_noise.model import ShotNoise

_Number = float | None


@dataclass(frozen=True)
class ParameterFlags:
    """A model given by hand."""

    b1: Annotated[_Number, option("--b1", "PER_DAY", "Decay of the fast flow.")] = None
    b2: Annotated[_Number, option("--b2", "PER_DAY", "Decay of the slow flow.")] = None
    theta1: Annotated[_Number, option("--theta1", "M3S", "Mean jump of the fast flow.")] = None
    theta2: Annotated[_Number, option("--theta2", "M3S", "Mean jump of the slow flow.")] = None
    nu: Annotated[_Number, option("--nu", "PER_DAY", "Rate of events.")] = None
    variant: Annotated[
        str | None,
        option("--variant", "shared|independent|subset", "The slow events. Default: shared."),
    ] = None
    slow_nu: Annotated[_Number, option("--slow-nu", "PER_DAY", "Rate of the slow events.")] = None

    @property
    def given(self) -> list[str]:
        """The flags that were used."""
        return [f"--{k.replace('_', '-')}" for k, value in vars(self).items() if value is not None]

    def model(self) -> "ShotNoise":
        """The model, in m³/s."""
        from regiotool.stochastic.shot_noise.model import PARAMETERS, ShotNoise

        if missing := [f"--{name}" for name in PARAMETERS if getattr(self, name) is None]:
            raise InputError.of("shot_noise.missing_parameters", names=", ".join(missing))
        return ShotNoise(**{k: value for k, value in vars(self).items() if value is not None})


@dataclass(frozen=True)
class KernFlags:
    """A basin, for Kern and Fill's regional equations."""

    kern: Annotated[
        bool,
        typer.Option("--kern", help="Take shot noise from Kern's equations for southern Brazil."),
    ] = False
    geology: Annotated[str | None, option("--geology", "coast|sandstone|basalt", "For --kern.")] = (
        None
    )
    slope_m_km: Annotated[
        _Number, option("--slope", "M_PER_KM", "For --kern: mean slope of the main channel.")
    ] = None
    rain_mm: Annotated[_Number, option("--rain", "MM", "For --kern: mean annual rain.")] = None
    dry_spell_days: Annotated[
        _Number, option("--dry-spell", "DAYS", "For --kern: mean run of days without rain.")
    ] = None

    def __post_init__(self) -> None:
        missing = [flag for flag, value in self._attributes.items() if value is None]
        if self.kern and missing:
            raise InputError.of("shot_noise.kern_lacks", names=", ".join(missing))
        if not self.kern and len(missing) < len(self._attributes):
            flag = next(flag for flag in self._attributes if flag not in missing)
            raise InputError.of("shot_noise.option_needs_kern", flag=flag)

    def basin(self, area_km2: float | None) -> "KernBasin":
        """The basin, whose ``model()`` is the shot noise in m³/s."""
        from regiotool.stochastic.shot_noise.kern_equations import KernBasin

        return KernBasin(area_km2, *self._attributes.values())

    @property
    def _attributes(self) -> dict[str, Any]:
        return {
            "--slope": self.slope_m_km,
            "--rain": self.rain_mm,
            "--dry-spell": self.dry_spell_days,
            "--geology": self.geology,
        }
