"""What the reports say of a plant: its inputs, and its energies with their meanings."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from regiotool.base.estimate import Estimate
from regiotool.energy.flow_share import FlowShare
from regiotool.energy.plant import SIZE_CLASSES_MW, Plant
from regiotool.energy.plant_description import PLANT_FIELDS, SIZES, PlantDescription
from regiotool.messages import Term
from regiotool.report.language import Language
from regiotool.report.rounding import as_given, rounded

_HEADLINES = (
    "mean_flow_m3s",
    "q95_m3s",
    "installed_power_mw",
    "mean_energy_mw",
    "physical_guarantee_mw",
    "firm_energy_mw",
)


class FigureRow(NamedTuple):
    """A figure as a page shows it: an estimate, or a number that is text already."""

    label: str
    estimate: Estimate | str
    unit: str
    meaning: str = ""


def flow_rows(estimates: Mapping[str, Estimate], say: Language) -> dict[str, FigureRow]:
    """The mean flow, and the low flows by which water permits are granted."""
    return _rows(estimates, flow_words(say))


def flow_words(say: Language) -> dict[str, tuple[str, str, str]]:
    """The label, unit and meaning of each of those flows."""
    reached = {
        f"q{p}_m3s": (f"Q{p}", "m³/s", say("Reached or exceeded on {p}% of the days.", p=p))
        for p in (90, 95, 98)
    }
    q7_10 = say("The lowest mean of seven days that is expected once in ten years.")
    mean = say("Mean flow"), "m³/s", say("The long-term mean, also called MLT.")
    return {"mean_flow_m3s": mean, **reached, "q7_10_m3s": ("Q7,10", "m³/s", q7_10)}


def energy_rows(estimates: Mapping[str, Estimate], say: Language) -> dict[str, FigureRow]:
    """The plant's figures, with the guarantee beside the firm energy."""
    mw = say("average MW")
    words = {
        "installed_power_mw": (say("Installed power"), "MW", say("The power at full load.")),
        "mean_energy_mw": (
            say("Mean energy"),
            mw,
            say("What the plant generates in the long run, from daily flows."),
        ),
        "annual_energy_gwh": (
            say("Energy a year"),
            "GWh",
            say("The same, over the 8760 hours of a year."),
        ),
        "capacity_factor": (
            say("Capacity factor"),
            "%",
            say("The mean energy over the installed power."),
        ),
        "physical_guarantee_mw": (
            say("Physical guarantee (estimate)"),
            mw,
            say("What the plant may sell by contract in Brazil. The rule uses monthly flows."),
        ),
        "firm_energy_mw": (
            say("Firm energy"),
            mw,
            say("What the plant adds to the power system in dry years. Not a regulatory figure."),
        ),
        "secondary_energy_mw": (
            say("Secondary energy"),
            mw,
            say("The mean energy less the firm energy."),
        ),
        "isolated_firm_energy_mw": (
            say("Isolated firm energy"),
            mw,
            say("What the plant assures alone: its power at Q95, at most the mean energy."),
        ),
        "critical_period_energy_mw": (
            say("Energy in the critical period"),
            mw,
            say("The mean during the power system's worst drought."),
        ),
        "monthly_capped_energy_mw": (
            say("Energy from monthly flows"),
            mw,
            say("What a study on monthly means would give."),
        ),
        "annual_energy_sd_mw": (
            say("Variation between years"),
            mw,
            say("The standard deviation of a year's energy."),
        ),
        "system_correlation": (
            say("Correlation with the system"),
            "",
            say("Of a year's energy with the power system's. A lower one gives more firm energy."),
        ),
    }
    return _rows(estimates, words)


def headlines(estimates: Mapping[str, Estimate], say: Language) -> list[FigureRow]:
    """The figures that a report leads with."""
    rows = flow_rows(estimates, say) | energy_rows(estimates, say)
    if "q95_m3s" in rows:
        rows["q95_m3s"] = rows["q95_m3s"]._replace(label=say("Q95 (95% of the days)"))
    return [rows[key] for key in _HEADLINES if key in rows]


def _rows(
    estimates: Mapping[str, Estimate], words: Mapping[str, tuple[str, str, str]]
) -> dict[str, FigureRow]:
    return {
        key: FigureRow(label, estimates[key].scaled(100 if unit == "%" else 1), unit, meaning)
        for key, (label, unit, meaning) in words.items()
        if key in estimates and math.isfinite(estimates[key].value)
    }


def size_class(plant: Plant, say: Language) -> str:
    """Its class in Brazil, spelled out."""
    small, medium = SIZE_CLASSES_MW["CGH"], SIZE_CLASSES_MW["PCH"]
    return {
        "CGH": say("CGH (very small plant, up to {most:g} MW)", most=small),
        "PCH": say("PCH (small plant, {least:g} to {most:g} MW)", least=small, most=medium),
        "UHE": say("UHE (large plant, over {least:g} MW)", least=medium),
    }[plant.size_class]


def _power(power_mw: float, say: Language) -> str:
    """Three figures, or all that it takes to show that it is just over the limit of a class."""
    over = any(float(f"{power_mw:.3g}") == most < power_mw for most in SIZE_CLASSES_MW.values())
    return say.number(round(power_mw, 6), ".8g") if over else rounded(power_mw, say).value


def plant_facts(plant: Plant, say: Language) -> Iterator[tuple[str, str]]:
    """Each input of the plant, as it was given. What plays no part is left out."""

    def given(value: float, unit: str = "") -> str:
        return f"{as_given(value, say)} {unit}".strip()

    def share(value: float) -> str:
        return given(100 * value) + "%"

    yield say("Installed power"), f"{_power(plant.installed_power_mw, say)} MW"
    yield say("Size class"), size_class(plant, say)
    yield say("Head"), given(round(plant.head_m, 2), "m")
    if plant.head_loss_m:
        yield say("Head loss at the design flow"), given(plant.head_loss_m, "m")
    yield say("Design flow"), given(plant.design_flow_m3s, "m³/s")
    yield say("Minimum flow of a unit"), given(plant.start_flow_m3s, "m³/s")
    yield say("Residual flow"), given(plant.residual_flow_m3s, "m³/s")
    if plant.consumptive_use_m3s:
        yield say("Consumptive use"), given(plant.consumptive_use_m3s, "m³/s")
    yield say("Units"), given(plant.units)
    if plant.turbine:
        yield say("Turbine"), Term(plant.turbine).label(say.code)
        yield say("Efficiency at full load"), share(plant.full_load_efficiency)
    elif curve := plant.efficiency_curve:
        points = (say("{value} at {load}", value=share(v), load=share(load)) for load, v in curve)
        yield say("Efficiency, by a unit's load"), "; ".join(points)
    else:
        yield say("Efficiency"), share(plant.efficiency)
    yield say("Availability"), share(plant.availability)
    for name in ("teif", "ip", "electrical_losses", "internal_use_mw"):
        if value := getattr(plant, name):
            yield Term(name).label(say.code), given(value, "MW") if "_mw" in name else share(value)
    if plant.tailrace is not None:
        level_m = float(plant.tailrace.level_m(plant.full_load_flow_m3s, plant.downstream_level_m))
        yield say("Tailwater at full load, from its curve"), given(round(level_m, 2), "m")
    if plant.downstream_level_m is not None:
        yield say("Level downstream"), given(plant.downstream_level_m, "m")
    if plant.upstream_storage_hm3:
        yield say("Storage upstream"), given(plant.upstream_storage_hm3, "hm³")


def described_facts(plant: PlantDescription, say: Language) -> Iterator[tuple[str, str]]:
    """The values that were given for a plant whose size varies from case to case."""
    for name, field in PLANT_FIELDS.items():
        value = plant.get(name, field.default)
        if (
            name in SIZES
            or not value
            or (name == "efficiency" and ("turbine" in plant or "efficiency_curve" in plant))
        ):
            continue
        if name == "turbine":
            text = (
                say("Chosen by head and flow") if value == "auto" else Term(value).label(say.code)
            )
        elif isinstance(value, FlowShare):
            text = f"{say.number(100 * value.share, 'g')}% {value.name}"
        elif field.unit == "fraction":
            text = say.number(100 * float(value), "g") + "%"
        else:
            text = f"{say.number(float(value), '.12g')} {Term(field.unit).label(say.code)}".strip()
        yield Term(name).label(say.code), text
    if "efficiency_curve" in plant:
        yield say("Efficiency"), say("By a curve")
    if "tailrace" in plant:
        yield say("Tailwater level"), say("By a curve")
