"""Where the bundled ``data/`` and ``gis/`` folders are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries both folders inside the package; a checkout keeps them beside it.
_HOME = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

DATA_DIR = _HOME / "data"
GIS_DIR = _HOME / "gis"
