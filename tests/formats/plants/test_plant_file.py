"""A plant in a TOML file."""

from pathlib import Path

import pytest

from regiotool.cli.plant.options import PlantFlags
from regiotool.energy.plant import Plant
from regiotool.errors import InputError
from regiotool.formats.plants.plant_file import read_plant

EXAMPLE = Path(__file__).resolve().parents[3] / "data" / "examples" / "plant.toml"


def test_the_example_takes_its_head_from_forebay_and_tailrace():
    plant = read_plant(EXAMPLE)
    at_799, at_801 = 800 + 0.017 * 25.2 - 2e-5 * 25.2**2, 801 + 0.008 * 25.2
    assert plant.head_m == pytest.approx(832 - (at_799 + at_801) / 2)
    assert plant.installed_power_mw == pytest.approx(9.81e-3 * 0.88 * (plant.head_m - 0.9) * 24)


def test_options_override_the_file():
    plant = PlantFlags(head_m=50, efficiency=0.8, plant_file=EXAMPLE).plant().resolve()
    assert (plant.head_m, plant.efficiency, plant.efficiency_curve) == (50, 0.8, ())
    assert plant.units == 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding(tmp_path, encoding):
    path = tmp_path / "plant.toml"
    path.write_bytes("# São João\r\n[plant]\r\nhead_m = 30\r\ndesign_flow_m3s = 2".encode(encoding))
    assert read_plant(path) == Plant(30, 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("head = 30", "Did you mean head_m"),
        ("head_m = 29,5", "decimal point"),
        ('head_m = "30 m"', "Write a number"),
        ("head_m = 30", "no design flow"),
        ("head_m = nan\ndesign_flow_m3s = 2", "above zero"),
        ("head_m = 30\ndesign_flow_m3s = 2\nunits = 1.5", "whole number"),
        ("forebay_level_m = 30\ndesign_flow_m3s = 2", "needs a tailrace"),
        ("efficiency = 0.85\nefficiency_curve = [[0.5, 0.8], [1, 0.9]]", "Keep one"),
        ("efficiency_curve = [0.5, 0.8]", "pairs"),
    ],
)
def test_a_bad_file_is_named_with_the_mend(tmp_path, text, words):
    path = tmp_path / "plant.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=rf"plant\.toml.*{words}"):
        read_plant(path)
