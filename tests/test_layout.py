"""The repository stays easy to find one's way in."""

import re
import subprocess
from collections import Counter
from pathlib import Path, PurePosixPath

import pytest

ROOT = Path(__file__).resolve().parents[1]
FROZEN = "tests/atlas/format1"


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="it counts what git tracks")
def test_no_folder_has_over_twenty_entries():
    names = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, encoding="utf-8")
    files = [PurePosixPath(name) for name in names.split("\0") if name]
    entries = {entry for file in files for entry in (file, *file.parents[:-1])}
    counts = Counter(str(entry.parent) for entry in entries)
    assert [name for name, n in counts.items() if n > 20 and not name.startswith(FROZEN)] == []


def test_no_two_classes_share_a_name():
    source = "\n".join(path.read_text("utf-8") for path in (ROOT / "regiotool").rglob("*.py"))
    counts = Counter(re.findall(r"^class ([A-Z]\w*)", source, re.MULTILINE))
    assert [name for name, n in counts.items() if n > 1] == []
