"""Does this checkout answer as a release did? Runs every command of the release's manual in both.

    python benchmarks/released_answers.py WORK_FOLDER [--release COMMIT] [--pages sites energy]

The release's output is recorded in the folder once. Each command is also run with --json where
it has that option. Numbers must agree to rounding; new keys and columns are allowed.
"""

import argparse
import csv
import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from common import REAL

ROOT = Path(__file__).resolve().parents[1]
TOLERANCE = 1e-6
NOT_ANSWERS = {"created", "checksums", "regiotool_version"}


def manual(release: Path) -> dict[str, list[list[str]]]:
    """The arguments of each command, by page."""
    pages = {}
    for page in [release / "README.md", *sorted((release / "docs").glob("*.md"))]:
        blocks = re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        lines = "".join(blocks).replace("\\\n", " ").splitlines()
        if found := [shlex.split(x[2:], comments=True)[1:] for x in lines if x.startswith("$ ")]:
            pages[page.stem] = found
    return pages


def record(source: Path, release: Path, commands: list[list[str]], folder: Path) -> None:
    """Run the commands with the code in ``source``, and keep all that they print and write."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(release / "data" / "examples", folder)
    (folder / "reference").symlink_to(REAL)
    settings = os.environ | {"PYTHONPATH": str(source), "REGIOTOOL_CACHE": f"{folder}.cache"}

    def call(arguments: list[str]) -> subprocess.CompletedProcess[str]:
        command = [sys.executable, "-m", "regiotool", *arguments]
        return subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True)

    for number, arguments in enumerate(commands):
        done = call(arguments)
        printed = f"{shlex.join(arguments)}\nstatus {done.returncode}\n{done.stdout}{done.stderr}"
        (folder / f"{number}.printed").write_text(printed, "utf-8")
        if arguments[0] not in ("build", "demo"):
            again = ["--overwrite"] if "Wrote" in printed else []
            if (done := call([*arguments, "--json", *again])).returncode == 0:
                (folder / f"{number}.json").write_text(done.stdout, "utf-8")
    (folder / "recorded").touch()


def content(path: Path) -> Any:
    """A file as lists, dictionaries and arrays, or None for a picture or a page."""
    if path.suffix in (".json", ".geojson"):
        return json.loads(path.read_text("utf-8"))
    if path.suffix == ".printed":
        lines = path.read_text("utf-8").splitlines()
        return lines[:2] if "--json" in lines[0] else lines  # JSON is compared in its own file
    if path.suffix == ".csv":
        rows = list(csv.reader(path.read_text("utf-8", "replace").splitlines()))
        return {column[0]: list(column[1:]) for column in zip(*rows, strict=False)}
    if path.suffix == ".tif":
        import rasterio

        with rasterio.open(path) as raster:
            return raster.read()
    if path.suffix == ".gpkg":
        import pyogrio

        names = [name for name, kind in pyogrio.list_layers(path) if kind]
        layers = {n: pyogrio.read_dataframe(path, layer=n, read_geometry=False) for n in names}
        return {name: layer.to_dict("list") for name, layer in layers.items()}
    return None


def differences(old: Any, new: Any, where: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - NOT_ANSWERS:
            yield from differences(old[key], new.get(key, "(missing)"), f"{where}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{where}[{index}]")
    elif isinstance(old, list) and isinstance(new, list):
        gone, came = [x for x in old if x not in new], [x for x in new if x not in old]
        yield f"{where}: lost {str(gone)[:400]}, gained {str(came)[:400]}"
    elif isinstance(old, np.ndarray):
        if old.shape != new.shape or not np.allclose(old, new, 10 * TOLERANCE, equal_nan=True):
            yield f"{where}: the cells differ"
    elif old != new and not same_number(old, new):
        yield f"{where}: {str(old)[:300]} -> {str(new)[:300]}"


def same_number(old: Any, new: Any) -> bool:
    try:
        return bool(np.isclose(float(old), float(new), TOLERANCE, math.ulp(1e3), equal_nan=True))
    except (TypeError, ValueError):
        return False


def compare(old: Path, new: Path) -> Iterator[str]:
    for path in sorted(path for path in old.rglob("*") if path.is_file()):
        name = path.relative_to(old)
        if not (new / name).exists():
            yield f"{name}: not written"
        else:
            yield from list(differences(content(path), content(new / name), str(name)))[:6]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--release", default="44ccd90")
    parser.add_argument("--pages", nargs="+")
    parser.add_argument("--record-only", action="store_true")
    options = parser.parse_args()
    release = options.work.resolve() / options.release
    if not release.exists():
        release.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", options.release], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
    failed = False
    for page, commands in manual(release).items():
        if options.pages and page not in options.pages:
            continue
        old, new = (release.parent / kind / page for kind in (f"{release.name}-out", "out"))
        if not (old / "recorded").exists():
            record(release, release, commands, old)
        if not options.record_only:
            record(ROOT, release, commands, new)
            found = list(compare(old, new))
            print(f"{page}: {len(commands)} commands, {len(found)} differences", *found, sep="\n  ")
            failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
