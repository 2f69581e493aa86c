"""CANMET's curves, against a table computed from RETScreen's formulas by another program."""

import numpy as np
import pytest

from regiotool.energy.plant import Plant
from regiotool.energy.power_curve import quick_power_mw
from regiotool.energy.turbines import HEADS_M, part_load, peak_efficiency


@pytest.mark.parametrize(
    ("kind", "head_m", "expected"),
    [
        ("francis", 45, [0.301, 0.660, 0.859, 0.920, 0.881]),
        ("kaplan", 15, [0.420, 0.888, 0.921, 0.921, 0.916]),
        ("cross-flow", 45, [0.610, 0.699, 0.730, 0.760, 0.790]),
    ],
)
def test_efficiency_by_load(kind, head_m, expected):
    found = peak_efficiency(kind, head_m, 12) * part_load(kind, head_m, [0.2, 0.4, 0.6, 0.8, 1.0])
    assert found == pytest.approx(expected, rel=0.002)


def test_the_generator_takes_its_loss():
    large, small = Plant(45, 12, turbine="francis"), Plant(10, 0.5, turbine="cross-flow")
    assert large.full_load_efficiency == pytest.approx(0.881 * 0.97, rel=0.002)
    assert small.full_load_efficiency == pytest.approx(0.79 * 0.95)


@pytest.mark.parametrize("kind", HEADS_M)
@pytest.mark.parametrize("units", [1, 3])
def test_straight_pieces_follow_the_curve(kind, units):
    plant = Plant(1.3 * HEADS_M[kind][0], 6, turbine=kind, units=units, residual_flow_m3s=0.4)
    flows = np.linspace(0, 8, 801)
    miss = np.abs(quick_power_mw(plant, flows) - plant.power_mw(flows))
    assert miss.max() < 0.002 * plant.installed_power_mw


def test_auto_finds_a_turbine_for_any_head_and_flow():
    for head_m in np.geomspace(2, 1300, 25):
        for flow_m3s in np.geomspace(0.01, 300, 12):
            low, high = HEADS_M[Plant(head_m, flow_m3s, turbine="auto").turbine]
            assert low <= head_m <= high
