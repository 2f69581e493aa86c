"""The options that describe a plant and the power system that it joins."""

from dataclasses import dataclass, field, make_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from regiotool.cli.options import option
from regiotool.energy.plant_description import PLANT_FIELDS, PlantDescription
from regiotool.energy.plant_field import PlantField
from regiotool.errors import InputError, require_positive
from regiotool.messages import Term

if TYPE_CHECKING:
    from regiotool.energy.firm_energy import PowerSystem

_Number = float | None


def _as_option(row: PlantField) -> tuple[str, Any, Any]:
    metavar = "|".join(row.choices) or row.unit.replace("/", "").upper() + "|SHARE" * row.text
    shown = option(Term(row.name).option, metavar, row.help())
    kind = str | None if row.text else int | None if row.unit == "n" else _Number
    return row.name, Annotated[kind, shown], field(default=None)


_NumberFlags = make_dataclass("_NumberFlags", map(_as_option, PLANT_FIELDS.values()), frozen=True)


@dataclass(frozen=True)
class PlantFlags(_NumberFlags):  # type: ignore[misc,valid-type]
    """A plant, from options, a TOML file or both. Options override the file."""

    tailrace_file: Annotated[
        Path | None, option("--tailrace", "FILE", "Tailrace polynomials: floods then cost head.")
    ] = None
    tailrace_plant: Annotated[
        str | None, option("--tailrace-plant", "ID", "The plant's code in the --tailrace file.")
    ] = None
    plant_file: Annotated[
        Path | None, option("--plant", "FILE.toml", "The plant, which other options override.")
    ] = None

    def values(self) -> PlantDescription:
        """What the user gave, and no defaults."""
        from regiotool.formats.plants.plant_file import read_plant_description

        given = {key: getattr(self, key) for key in PLANT_FIELDS if getattr(self, key) is not None}
        if self.tailrace_file is not None:
            from regiotool.formats.plants.tailrace import read_tailrace

            given["tailrace"] = read_tailrace(
                self.tailrace_file, self.tailrace_plant, plant_term="tailrace_plant"
            )
        elif self.tailrace_plant is not None:
            raise InputError.of("plant.tailrace_plant_needs_file")
        filed = read_plant_description(self.plant_file) if self.plant_file else PlantDescription()
        return filed.overridden(given)

    def plant(self) -> PlantDescription | None:
        """The plant, or None if no plant option was given. What needs no river is checked now."""
        values = self.values()
        if not values.needs_flows:
            values.resolve()
        return values if values or self.plant_file else None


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
        return any(value is not None for value in vars(self).values())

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
