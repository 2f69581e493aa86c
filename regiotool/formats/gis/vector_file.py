"""The layers of a vector file, or of the files in a zip, as GDAL reads them."""

import re
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely

from regiotool.base.progress import silent
from regiotool.errors import InputError
from regiotool.formats.files.archives import each_source
from regiotool.formats.files.plain_name import plain_name
from regiotool.formats.files.scratch import scratch_folder
from regiotool.formats.gis.attributes import Columns, kml_attributes, mend_accents
from regiotool.formats.gis.kml_text import is_kml, tidy_kml
from regiotool.formats.tables.text import read_bytes
from regiotool.spatial.geometry import Geometry

UNREADABLE = (RuntimeError, ValueError, shapely.errors.ShapelyError)
"""What pyogrio raises for a damaged file. An ``InputError`` is among them: catch that first."""

_DATASETS = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".gpx", ".gml", ".fgb", ".tab", ".mif")


@dataclass(frozen=True)
class Features:
    """Geometries (None where a feature has none) and attributes, in the file's own CRS.

    A ``drawn`` file is from Google Earth or a GPS, where pins, paths and polygons lie together.
    """

    source: str
    geometries: list[Geometry]
    columns: Columns
    crs: str | None
    drawn: bool = False

    def only(self, keep: Sequence[bool]) -> "Features":
        """Those of the features that ``keep`` marks."""

        def kept(cells: list[Any]) -> list[Any]:
            return [cell for cell, wanted in zip(cells, keep, strict=True) if wanted]

        columns = {name: kept(cells) for name, cells in self.columns.items()}
        return Features(self.source, kept(self.geometries), columns, self.crs, self.drawn)


@dataclass(frozen=True)
class VectorLayer:
    """A layer with geometry. ``kind`` is its declared type, which may be "Unknown"."""

    dataset: Path
    index: int
    name: str
    kind: str

    @property
    def is_kml(self) -> bool:
        """Whether it is a folder of a KML file."""
        return self.dataset.suffix.lower() in (".kml", ".kmz")

    def holds(self, dimension: int) -> bool:
        """Whether its first features include points (0), lines (1) or polygons (2)."""
        import pyogrio

        shapes = pyogrio.raw.read(self.dataset, layer=self.index, columns=[], max_features=1000)[2]
        return bool((shapely.get_dimensions(shapely.from_wkb(shapes, "fix")) == dimension).any())

    def read(self, source: str, encoding: str | None = None, keys: bool = False) -> Features:
        """Its features. With ``keys``, a database's primary key is among the columns."""
        import pyogrio

        options = {"layer": self.index, "return_fids": True}
        try:
            meta, fids, shapes, cells = pyogrio.raw.read(self.dataset, encoding=encoding, **options)
        except UnicodeDecodeError:
            if encoding or self.dataset.suffix.lower() != ".shp":
                raise
            meta, fids, shapes, cells = pyogrio.raw.read(self.dataset, encoding="cp1252", **options)
        columns = {str(n): column.tolist() for n, column in zip(meta["fields"], cells, strict=True)}
        if keys and (key := pyogrio.read_info(self.dataset, layer=self.index)["fid_column"]):
            columns.setdefault(key, fids.tolist())
        if self.is_kml:
            columns = kml_attributes(columns)
        elif self.dataset.suffix.lower() == ".shp" and not encoding:
            columns = mend_accents(columns)
        drawn = self.is_kml or self.dataset.suffix.lower() == ".gpx"
        return Features(source, list(shapely.from_wkb(shapes, "fix")), columns, meta["crs"], drawn)


@contextmanager
def vector_layers(file: Path) -> Iterator[list[VectorLayer]]:
    """The file's layers, which can be read until the block ends."""
    import pyogrio

    # GDAL remarks on what it mends, such as an open ring or a measured coordinate.
    with warnings.catch_warnings(action="ignore"), _datasets(file) as datasets:
        try:
            yield [
                VectorLayer(dataset, index, str(name), str(kind))
                for dataset in datasets
                for index, (name, kind) in enumerate(pyogrio.list_layers(dataset))
                if kind
            ]
        except UnboundLocalError:  # pyogrio's own slip, when it cannot decode a CRS
            raise InputError.of("gis.undecodable_crs", file=file) from None


def read_together(
    layers: Sequence[VectorLayer], source: str, encoding: str | None = None, keys: bool = False
) -> Features:
    """The features of one layer, or of several folders of a KML file."""
    parts = [layer.read(source, encoding, keys) for layer in layers]
    columns = {
        name: [cell for p in parts for cell in p.columns.get(name, [None] * len(p.geometries))]
        for name in dict.fromkeys(name for part in parts for name in part.columns)
    }
    if parts[0].drawn:  # GDAL gives these every field that the format has
        columns = {name: c for name, c in columns.items() if any(v and v == v for v in c)}
    shapes = [shape for part in parts for shape in part.geometries]
    return Features(source, shapes, columns, parts[0].crs, parts[0].drawn)


@contextmanager
def _datasets(file: Path) -> Iterator[list[Path]]:
    """The file itself, a tidy copy of a KML file, or the vector files in a zip at any depth."""
    if file.suffix.lower() in (".zip", ".kmz") and file.is_file():
        with scratch_folder(Path(tempfile.gettempdir()), "regiotool") as folder:
            if found := _unpack(file, folder):
                yield found
                return
    if file.suffix.lower() in (".kml", ".xml", ".txt", "") and file.is_file():
        data = read_bytes(file)
        if file.suffix.lower() == ".kml" or is_kml(data):
            if b"NetworkLink" in data and b"Placemark" not in data:
                raise InputError.of("gis.only_links", file=file)
            with scratch_folder(Path(tempfile.gettempdir()), "regiotool") as folder:
                copy = folder / f"{_plain(file.stem)}.kml"
                copy.write_bytes(tidy_kml(data, str(file)))
                yield [copy]
                return
    with plain_name(file) as plain:
        yield [plain]


def _plain(name: str) -> str:
    return re.sub(r"[^\w. ()-]", "_", name[-60:])


def _unpack(file: Path, folder: Path) -> list[Path]:
    """Each of the zip's folders becomes a numbered one, so that no name can lead elsewhere."""
    places: dict[str, Path] = {}
    found: list[Path] = []
    for member in each_source([file], silent):
        parent, _, name = member.label.replace("\\", "/").rpartition("/")
        is_database = parent.lower().endswith(".gdb")
        place = places.setdefault(parent, folder / f"{len(places)}{'.gdb' * is_database}")
        stem, dot, suffix = _plain(name).rpartition(".")
        path = place / f"{stem}{dot}{suffix.lower()}"
        if path.name.strip(". "):
            place.mkdir(exist_ok=True)
            path.write_bytes(
                tidy_kml(member.data, str(file)) if path.suffix == ".kml" else member.data
            )
            found += [place] if is_database else [path] * (path.suffix in _DATASETS)
    # JSON beside a Shapefile is its metadata.
    return list(dict.fromkeys([path for path in found if path.suffix != ".json"] or found))
