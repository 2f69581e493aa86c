"""Read what a style needs from a GeoPackage, and keep the style in its ``layer_styles`` table."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.formats.qgis.templates import Style

# The table as QGIS itself makes it.
_STYLES_TABLE = """
CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
)"""
_REGISTER = """
INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"""
_INSERT = """
INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
    styleName, styleQML, styleSLD, useAsDefault, description, owner)
VALUES ('', '', ?, ?, 'regiotool', ?, '', 1, 'Default style', '')"""


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@dataclass(frozen=True)
class StoredLayer:
    """A layer of an open GeoPackage."""

    path: Path
    name: str
    geometry_column: str
    database: sqlite3.Connection

    def fields(self) -> list[str]:
        """The names of the columns."""
        rows = self.database.execute("SELECT name FROM pragma_table_info(?)", (self.name,))
        return [name for (name,) in rows]

    def is_empty(self) -> bool:
        """Whether the layer has no feature."""
        return not self.database.execute(f"SELECT 1 FROM {_quoted(self.name)} LIMIT 1").fetchone()

    def count(self) -> int:
        """The number of features."""
        return int(
            self.database.execute(f"SELECT count(*) FROM {_quoted(self.name)}").fetchone()[0]
        )

    def numbers(self, field: str) -> Floats:
        """A numeric column, with NaN for NULL."""
        if field not in self.fields():
            raise InputError.of("gis.no_style_field", path=self.path, name=self.name, field=field)
        rows = self.database.execute(f"SELECT {_quoted(field)} FROM {_quoted(self.name)}")
        return np.array([value for (value,) in rows], dtype=float)

    def set_style(self, style: Style) -> None:
        """Make this the style that QGIS gives the layer when it is opened."""
        self.database.execute(_STYLES_TABLE)
        self.database.execute(_REGISTER)
        self.database.execute(
            "DELETE FROM layer_styles WHERE f_table_name = ? AND styleName = 'regiotool'",
            (self.name,),
        )
        self.database.execute(
            "UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", (self.name,)
        )
        self.database.execute(_INSERT, (self.name, self.geometry_column, style.qml))


@contextmanager
def stored_layer(path: Path, name: str) -> Iterator[StoredLayer]:
    """Open a layer. Its new style is saved if the block succeeds."""
    if not path.is_file():
        raise InputError.of("gis.style_before_file", path=path)
    with closing(sqlite3.connect(path)) as database, database:
        row = database.execute(
            "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", (name,)
        ).fetchone()
        if row is None:
            raise InputError.of("gis.no_style_layer", path=path, name=name)
        yield StoredLayer(path, name, row[0], database)
