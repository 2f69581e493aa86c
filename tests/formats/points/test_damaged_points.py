"""Files of points damaged at random are read or refused, and never crash."""

import io
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from regiotool import InputError
from regiotool.formats.points.reader import read_points

CASES = Path(__file__).parents[1] / "gis" / "cases" / "points"
SAMPLES = {path.name: path.read_bytes() for path in CASES.iterdir() if path.stat().st_size < 5000}
SAMPLES |= {
    "systems.csv": b"nome;epsg;x;y;area_ha\nA;31982;639000 m E;7023000;9\nB;4674;-49,6;-26,9;8\n",
    "meridians.csv": b"id,mc,hemisferio,utm_e,utm_n\n1,51,S,639000,7023000\n2,57,S,756428,7182770",
    "parts.csv": b"lat_deg,lat_min,NS,lon_deg,lon_min,EW\n26,54,S,49,36,W\n27,0,S,50,1.5,W\n",
    "twins.csv": "lat_eixo;lon_eixo\n26g54m00s S;49°36'00 Oeste\n-26,9;-49,6\n".encode(),
    "a.geojson": b'{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": '
    b'{"id": 1, "area": 4.5}, "geometry": {"type": "Point", "coordinates": [-49.6, -26.9]}}]}',
}
WORDS = ("", "0", "-1", "61", "1e300", "1e999", "nan", "inf", "9" * 400, "9" * 5000, "1.234", "²")
WORDS += ("S", "lat", "fuso", "x", "area", "(", "°", '"', ";", "\n", "&", "<", "[]", "null", "\0")
WORD = re.compile(rb"[-\w.]+")


def damaged(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.8:
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
            chosen = rng.choice(old.namelist())
            for name in old.namelist():
                new.writestr(
                    name, damaged(old.read(name), rng) if name == chosen else old.read(name)
                )
        return packed.getvalue()
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, len(data))
        start, end = rng.choice([word.span() for word in WORD.finditer(data)] or [(0, 0)])
        swapped = data[:start] + rng.choice(WORDS).encode() + data[end:]
        changed = data[:at] + rng.randbytes(1) + data[at + 1 :]
        data = rng.choice([swapped, swapped, swapped, changed, data[:at], data[:at] + data[start:]])
    return data


def use(path, rng):
    points = read_points(path, rng.choice([None, "EPSG:31982"]), lenient=rng.random() < 0.5)
    placed = np.isfinite(points.lonlat).all(axis=1)
    assert placed.tolist() == [row not in points.problems for row in range(len(points))]


@pytest.mark.parametrize("name", sorted(SAMPLES))
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    rng = random.Random(0)
    for _ in range(20):
        (tmp_path / name).write_bytes(damaged(SAMPLES[name], rng))
        with suppress(InputError):
            use(tmp_path / name, rng)


def test_a_prj_that_is_not_utf8_is_refused(tmp_path):
    """Fuzzing found that pyogrio raises UnboundLocalError for it."""
    with (
        zipfile.ZipFile(CASES / "utf8_no_cpg.zip") as old,
        zipfile.ZipFile(tmp_path / "a.zip", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'GEOGCS["', b'GEOGCS["\xe9'))
    with pytest.raises(InputError, match="Remove the accents"):
        read_points(tmp_path / "a.zip")
