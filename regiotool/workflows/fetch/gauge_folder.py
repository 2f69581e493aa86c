"""The folder that ``fetch flows`` and ``fetch rain`` write, and add to on a later run.

``sources.json`` holds each gauge's row, its source and the checksum of each file. A file that is
as it was written can be replaced, since nothing of the user's is lost.
"""

import hashlib
import json
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from regiotool.errors import InputError
from regiotool.flows.record import Quantity
from regiotool.formats.files.json_text import json_text
from regiotool.formats.files.output import check_output, new_file
from regiotool.formats.tables.writer import write_table

TABLE, SOURCES = "gauges.csv", "sources.json"
RECORD_FOLDERS = {"flow": "flows", "rain": "rain"}

_COLUMNS = {
    "flow": ("code", "name", "river", "lat", "lon", "area_km2"),
    "rain": ("code", "name", "lat", "lon"),
}


class GaugeFolder:
    """Opening it refuses a folder in which something of the user's would be replaced."""

    def __init__(self, path: Path, quantity: Quantity, overwrite: bool) -> None:
        self._path, self._quantity, self._overwrite = path, quantity, overwrite
        self._gauges: dict[str, dict[str, Any]] = {}
        self._checksums: dict[str, str] = {}
        check_output(path / SOURCES, overwrite=True)
        if (path / SOURCES).exists() and not self._read_sources():
            check_output(path / SOURCES, overwrite)
        check_output(path / TABLE, self._may_replace(TABLE))

    def add(self, row: Mapping[str, Any], days: Mapping[str, Collection[Any]]) -> bool:
        """Write a gauge's record, unless the user has changed its file. Say which it was."""
        name = f"{RECORD_FOLDERS[self._quantity]}/{row['code']}.csv"
        self._gauges[row["code"]] = dict(row)
        if self._may_replace(name):
            self._write(name, days)
            return True
        with tempfile.TemporaryDirectory() as folder:  # a run that was killed left no checksum
            write_table(Path(folder, "new.csv"), days, overwrite=False)
            same = Path(folder, "new.csv").read_bytes() == (self._path / name).read_bytes()
        if same:
            self._checksums[name] = self._checksum(name)
        return same

    def save(self) -> None:
        """Write the table of the gauges that have a position and a record, and the sources."""
        records = self._path / RECORD_FOLDERS[self._quantity]
        rows = [
            row for code, row in sorted(self._gauges.items()) if (records / f"{code}.csv").exists()
        ]
        if not rows:
            return
        placed = [row for row in rows if row["lat"] is not None]
        self._write(TABLE, {key: [row[key] for row in placed] for key in _COLUMNS[self._quantity]})
        sources = {"quantity": self._quantity, "gauges": rows, "sha256": self._checksums}
        with new_file(self._path / SOURCES, overwrite=True) as scratch:
            scratch.write_text(json_text(sources), encoding="utf-8")

    def _read_sources(self) -> bool:
        try:
            sources = json.loads((self._path / SOURCES).read_bytes())
            quantity, checksums = RECORD_FOLDERS[sources["quantity"]], dict(sources["sha256"])
            blank = dict.fromkeys(_COLUMNS[self._quantity])
            gauges = {str(row["code"]): blank | row for row in sources["gauges"]}
        except (ValueError, KeyError, TypeError):
            return False
        if sources["quantity"] != self._quantity:
            raise InputError.of("fetch.other_quantity", folder=self._path, quantity=quantity)
        self._gauges, self._checksums = gauges, checksums
        return True

    def _may_replace(self, name: str) -> bool:
        if self._overwrite or not (self._path / name).is_file():
            return True
        return self._checksums.get(name) == self._checksum(name)

    def _write(self, name: str, columns: Mapping[str, Collection[Any]]) -> None:
        write_table(self._path / name, columns, overwrite=True)
        self._checksums[name] = self._checksum(name)

    def _checksum(self, name: str) -> str:
        return hashlib.sha256((self._path / name).read_bytes()).hexdigest()
