"""Plant, tailrace and cost files damaged at random are read or refused, and never crash."""

import random
import re
from contextlib import suppress

import numpy as np
import pytest

from regiotool import InputError, Site, evaluate_site, open_atlas, read_plant_description
from regiotool.base.resources import DATA_DIR
from regiotool.formats.plants.costs import read_costs
from regiotool.workflows.plant.tailrace import study_tailrace

EXAMPLES = DATA_DIR / "examples"
VALUES = ("0", "-1", "1e300", "-1e300", "1e-300", "1e999", "1e20", "nan", "inf", "true", "1,5", "")
VALUES += ("[]", "{}", "[[]]", "[1]", "[[1,1]]", "''", "'auto'", "2020-01-01", "'50% Q95'", "'.'")
VALUES += ('"\\u0000"', "9" * 400, "9" * 5000, "[" * 2000)
KEYS = ("head_m", "turbine", "design_ratio", "installed_power_mw", "efficiency", "tailrace")
KEYS += ("tailrace_plant",)
NUMBER = re.compile(rb"-?\d[\d.]*(e-?\d+)?")


def damaged(data, rng):
    for _ in range(rng.randint(1, 2)):
        at, lines, value = rng.randint(0, len(data)), data.split(b"\n"), rng.choice(VALUES).encode()
        number, line = rng.choice([*NUMBER.finditer(data)] or [None]), rng.randrange(len(lines))
        swapped = data[: number.start()] + value + data[number.end() :] if number else data
        data = rng.choice(
            [
                *[swapped] * 5,
                data[:at],
                data[:at] + rng.randbytes(2) + data[at + 1 :],
                b"\n".join(lines[:line] + lines[line + 1 :]),
                b"\n".join(lines[: line + 1] + lines[line:]),
                data + b"\n" + rng.choice(KEYS).encode() + b" = " + value,
            ]
        )
    return data


def use_plant(path, atlas):
    answer = evaluate_site(Site(-26.9, -49.55, 420), read_plant_description(path), atlas)
    assert np.isfinite(answer.estimates["mean_energy_mw"].value)


def use_tailrace(path, atlas):
    study_tailrace(path)


def use_costs(path, atlas):
    read_costs(path)


USES = {"plant.toml": use_plant, "tailrace.txt": use_tailrace, "costs.csv": use_costs}


@pytest.mark.parametrize("name", USES)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    (tmp_path / "tailrace.txt").write_bytes((EXAMPLES / "tailrace.txt").read_bytes())
    atlas, rng, read = open_atlas(), random.Random(0), 0
    for _ in range(60):
        (tmp_path / name).write_bytes(damaged((EXAMPLES / name).read_bytes(), rng))
        with suppress(InputError):
            USES[name](tmp_path / name, atlas)
            read += 1
    assert 0 < read < 60


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("plant.toml", "832.0", "9" * 5000, "far too long"),
        ("plant.toml", "832.0", "[" * 2000, "far too long"),
        ("plant.toml", "1.2", "9" * 400, "residual_flow_m3s"),
        ("plant.toml", "[0.8,", f"[{'9' * 400},", "efficiency_curve"),
        ("tailrace.txt", "1.0e-5", "1e300", "too large"),
    ],
    ids=["digits", "brackets", "integer", "integer in a curve", "coefficient"],
)
def test_what_fuzzing_found_is_refused(tmp_path, name, old, new, said):
    (tmp_path / name).write_text((EXAMPLES / name).read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=said):
        USES[name](tmp_path / name, None)
