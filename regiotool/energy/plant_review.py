"""What a user should know of a plant: what looks like a slip, and what its figures assume."""

from collections.abc import Iterator
from typing import Any

from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import ASSUMED_HEAD_LOSS, PlantDescription
from regiotool.messages import Message, Term

_PLAUSIBLE_HEADS_M = (1.0, 1900.0)  # Bieudron, the highest in the world, has 1869 m
_MOST_PLAUSIBLE_LOSS = 0.25


def plant_doubts(plant: Plant, mean_flow_m3s: float) -> Iterator[Message]:
    """A warning for each value that is more likely a slip of the unit than a design."""
    if not _PLAUSIBLE_HEADS_M[0] <= plant.head_m <= _PLAUSIBLE_HEADS_M[1]:
        yield Message("plant.odd_head", head_m=plant.head_m)
    for name in ("residual_flow_m3s", "consumptive_use_m3s"):
        if 0 < mean_flow_m3s < (flow_m3s := getattr(plant, name)):
            times = flow_m3s / mean_flow_m3s
            times = round(times, 2 if times < 2 else 1 if times < 10 else 0)
            yield Message("plant.over_mean_flow", term=Term(name), flow_m3s=flow_m3s, times=times)
    for name in ("teif", "ip", "electrical_losses"):
        if (share := getattr(plant, name)) > _MOST_PLAUSIBLE_LOSS:
            yield Message("plant.odd_loss", term=Term(name), share=share)


def assumed_values(described: PlantDescription, plant: Plant) -> Iterator[Message]:
    """A warning for each value that was not given, and that the figures depend on."""
    if described.sized_by == "mean_flow_m3s":
        yield Message("plant.mean_flow_design", flow_m3s=plant.design_flow_m3s)
    if described.assumes_head_loss:
        yield Message("plant.assumed_head_loss", share=ASSUMED_HEAD_LOSS)


def revenue_doubts(
    described: PlantDescription, plant: Plant, mean_flow_m3s: float
) -> Iterator[Message]:
    """The warnings of a study that tries its own design flows, and has no guarantee."""
    yield from plant_doubts(plant, mean_flow_m3s)
    if described.assumes_head_loss:
        yield Message("plant.assumed_head_loss", share=ASSUMED_HEAD_LOSS)
    if plant.has_guarantee_losses:
        yield Message("plant.guarantee_terms_idle")


def plant_notes(described: PlantDescription, plant: Plant) -> Iterator[Message]:
    """Where the plant's efficiency and residual flow came from."""
    if plant.turbine:
        efficiency = plant.full_load_efficiency
        yield Message("plant.turbine_curve", name=plant.turbine, full=efficiency)
        if plant.turbine == "pelton":
            yield Message("plant.pelton_peak")
    if share := described.residual_share:
        flow_m3s = plant.residual_flow_m3s
        yield Message("plant.residual_share", share=100 * share.share, name=share.name, q=flow_m3s)


def guarantee_notes(plant: Plant) -> Iterator[Message]:
    """The source of the physical guarantee, and the losses that it leaves out."""
    yield Message("energy.guarantee_source")
    if not plant.has_guarantee_losses:
        yield Message("energy.guarantee_no_losses")
    if plant.availability < 1:
        yield Message("energy.guarantee_availability")


def plant_summary(plant: Plant) -> dict[str, Any]:
    """The plant as it was sized: the ``plant`` of JSON, and the ``plant_`` columns of a table."""
    return {
        "net_head_m": plant.net_head_m,
        "design_flow_m3s": plant.design_flow_m3s,
        "residual_flow_m3s": plant.residual_flow_m3s,
        "turbine": plant.turbine,
        "full_load_efficiency": plant.full_load_efficiency,
        "size_class": plant.size_class,
    }
