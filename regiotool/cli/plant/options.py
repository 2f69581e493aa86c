"""The options that describe a plant and the power system that it joins."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from regiotool.cli.options import option
from regiotool.errors import InputError, require_positive

if TYPE_CHECKING:
    from regiotool.energy.firm_energy import PowerSystem
    from regiotool.energy.plant import Plant

_Number = float | None


@dataclass(frozen=True)
class PlantFlags:
    """A plant, from options, a TOML file or both. Options override the file."""

    head_m: Annotated[_Number, option("--head", "M", "Head at full load.")] = None
    design_flow_m3s: Annotated[
        _Number, option("--design-flow", "M3S", "Largest flow through all the turbines.")
    ] = None
    efficiency: Annotated[
        _Number, option("--efficiency", "FRACTION", "Of turbine and generator. Default: 0.85.")
    ] = None
    min_flow_m3s: Annotated[
        _Number, option("--min-flow", "M3S", "Smallest flow on which one unit runs. Default: 0.")
    ] = None
    residual_flow_m3s: Annotated[
        _Number, option("--residual-flow", "M3S", "Flow left in the river. Default: 0.")
    ] = None
    availability: Annotated[
        _Number, option("--availability", "FRACTION", "Share of time in service. Default: 1.")
    ] = None
    units: Annotated[int | None, option("--units", "N", "Equal units. Default: 1.")] = None
    head_loss_m: Annotated[
        _Number, option("--head-loss", "M", "Loss at the design flow. Default: 0.")
    ] = None
    upstream_storage_hm3: Annotated[
        _Number, option("--upstream-storage", "HM3", "Useful storage upstream. Default: 0.")
    ] = None
    tailrace_file: Annotated[
        Path | None, option("--tailrace", "FILE", "Tailrace polynomials: floods then cost head.")
    ] = None
    tailrace_plant: Annotated[
        str | None, option("--tailrace-plant", "ID", "The plant's code in the --tailrace file.")
    ] = None
    forebay_level_m: Annotated[
        _Number, option("--forebay-level", "M", "With a tailrace, in place of --head.")
    ] = None
    downstream_level_m: Annotated[
        _Number, option("--downstream-level", "M", "Level that backs water up the tailrace.")
    ] = None
    plant_file: Annotated[
        Path | None, option("--plant", "FILE.toml", "The plant, which other options override.")
    ] = None

    def values(self) -> dict[str, Any]:
        """What the user gave, and no defaults, keyed like the plant columns of a site table."""
        from regiotool.formats.plants.plant_file import (
            PLANT_COLUMNS,
            override_values,
            read_plant_values,
        )

        given = {key: getattr(self, key) for key in PLANT_COLUMNS if getattr(self, key) is not None}
        if self.tailrace_file is not None:
            from regiotool.formats.plants.tailrace import read_tailrace

            given["tailrace"] = read_tailrace(
                self.tailrace_file, self.tailrace_plant, plant_term="tailrace_plant"
            )
        elif self.tailrace_plant is not None:
            raise InputError.of("plant.tailrace_plant_needs_file")
        return override_values(read_plant_values(self.plant_file) if self.plant_file else {}, given)

    def plant(self) -> "Plant | None":
        """The plant, or None if no plant option was given."""
        given = any(getattr(self, field.name) is not None for field in fields(self))
        return self.required_plant() if given else None

    def required_plant(self) -> "Plant":
        """The plant, for a command that cannot do without one."""
        values = self.values()
        if not values and self.plant_file is None:
            raise InputError.of("plant.no_plant")
        return self._make(values)

    def _make(self, values: Mapping[str, Any]) -> "Plant":
        from regiotool.formats.plants.plant_file import make_plant

        try:
            return make_plant(values)
        except InputError as error:
            if self.plant_file is None:
                raise
            raise InputError.of("common.about", subject=self.plant_file, remark=error) from error


@dataclass(frozen=True)
class SystemFlags:
    """The power system, and the plant's correlation with it."""

    system_name: Annotated[
        str | None,
        option("--system", "bicca|kern", "Published power system to join. Default: bicca."),
    ] = None
    system_storage: Annotated[
        _Number, option("--system-storage", "A", "Fill's a: system storage over --system-sd.")
    ] = None
    system_sd_mw: Annotated[
        _Number, option("--system-sd", "MW", "S.d. of the system's annual inflow energy.")
    ] = None
    correlation: Annotated[
        _Number, option("--correlation", "RHO", "Of the plant's annual energy with the system's.")
    ] = None

    def __post_init__(self) -> None:
        if self.correlation is not None:
            from regiotool.energy.firm_energy import check_correlation

            check_correlation(self.correlation)

    @property
    def given(self) -> bool:
        """Whether any of these options was given."""
        return any(getattr(self, field.name) is not None for field in fields(self))

    def system(self) -> "PowerSystem":
        """The named system, with the values that the user gave in place of its own."""
        from regiotool.energy.firm_energy import SYSTEMS

        system = SYSTEMS.get((self.system_name or "bicca").lower())
        if system is None:
            raise InputError.of(
                "plant.unknown_system", system_name=self.system_name, names=" or ".join(SYSTEMS)
            )
        if self.system_storage is not None:
            system = replace(system, storage_ratio=self.system_storage, k1_k2=None)
        if self.system_sd_mw is not None:
            system = replace(system, inflow_sd_mw=self.system_sd_mw)
        return system


def _check_variance_ratio(ratio: float | None) -> float | None:
    require_positive({"variance_ratio": ratio}, "Fc/F (usually 1 to 4)")
    return ratio


VarianceRatio = Annotated[
    float | None,
    typer.Option(
        "--variance-ratio",
        metavar="FC/F",
        callback=_check_variance_ratio,
        help="How much capping raises the persistence F. Default: from the atlas.",
    ),
]
