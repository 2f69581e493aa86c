"""Write an atlas's description and fitted model, and open them again. Nothing is pickled."""

import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.catchment_grid import CatchmentGrid
from regiotool.atlas.fit.gauge_layout import Layout
from regiotool.atlas.fit.methods import TILED
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.fit.settings import GAUSSIAN_PROCESS, Drift, Interpolation, RegionalDefaults
from regiotool.atlas.gauges import Gauges
from regiotool.atlas.store.bundled import bundled_folder, name_cautions
from regiotool.atlas.store.folder import DESCRIPTION, set_aside
from regiotool.atlas.store.gauge_arrays import pack, unpacker
from regiotool.base.arrays import Floats
from regiotool.errors import AtlasError
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.files.json_text import json_text
from regiotool.spatial.projection import Projection
from regiotool.spatial.variogram.model import Variogram

if TYPE_CHECKING:
    from regiotool.flows.network.network import Network

FORMAT_VERSION = 2
"""The newest format. An atlas that needs nothing of it is written in format 1."""

BICCA_PERIOD = asdict(Period(1941, 1998))
MODEL = "model/surfaces.json"
_CATCHMENTS, _RECORDS = "model/catchments.npz", "model/records.npz"
_GAUGE_ARRAYS = "model/gauge_arrays.npy"
_DAMAGE = (
    *(OSError, ValueError, LookupError, TypeError, AttributeError, EOFError),
    *(zipfile.BadZipFile, zlib.error, shapely.errors.ShapelyError),
)


def save_model(folder: Path, atlas: Atlas) -> None:
    """Write the folder ``model``, which is all that a site needs."""
    model, gauges, network = atlas.model, atlas.gauges, atlas.network
    content = {
        "options": model.options,
        "drift": model.drift,
        "defaults": model.defaults,
        "covariates": {n: path.relative_to(folder).as_posix() for n, path in atlas.rasters.items()},
        "boundary": shapely.to_wkb(atlas.boundary, hex=True),
        "gauges": {**vars(gauges), "catchments": list(gauges.catchments)},
        "network": network and _network_summary(network),
        "surfaces": {
            name: {kind: model.surface(name, kind).to_json() for kind in model.kinds}
            for name in model.names
        },
    }
    (folder / MODEL).parent.mkdir(exist_ok=True)
    if _needs_format_2(atlas):
        rows: list[Floats] = []
        content = pack(content | {"relative": model.relative}, len(gauges), rows)
        np.save(folder / _GAUGE_ARRAYS, np.array(rows))
    (folder / MODEL).write_text(json_text(content, indent=None), encoding="utf-8")
    if gauges.catchments:
        shapes = (np.frombuffer(shapely.to_wkb(p), np.uint8) for p in gauges.catchments.values())
        np.savez_compressed(folder / _CATCHMENTS, *shapes)
    if network is not None:
        np.savez_compressed(folder / _RECORDS, *(record.values for record in network.records))


def _needs_format_2(atlas: Atlas) -> bool:
    model = atlas.model
    surfaces = [model.surface(name, kind) for name in model.names for kind in model.kinds]
    return (
        bool(model.relative or model.defaults.inference_errors)
        or any(path.suffix == CatchmentGrid.SUFFIX for path in atlas.rasters.values())
        or any(TILED in fitted for surface in surfaces for fitted in surface.tried.values())
        or any(GAUSSIAN_PROCESS in surface.tried or surface.transform.power for surface in surfaces)
    )


def save_description(folder: Path, description: Mapping[str, Any]) -> None:
    """Write atlas.json, with a list of the atlas's own files. It is written last."""
    files = sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())
    model = (name for name in files if name.startswith("model/"))
    checksums = {name: _checksum(folder / name, description["crs"]) for name in model}
    version = {"format_version": 2 if _GAUGE_ARRAYS in files else 1}
    content = {**version, **description, **version, "files": files}
    content["checksums"] = checksums
    (folder / DESCRIPTION).write_text(json_text(content) + "\n", encoding="utf-8")


def open_atlas(path: Path | str | None = None) -> Atlas:
    """Open an atlas.

    Parameters
    ----------
    path : path or str, optional
        Its folder, or a bundled atlas: "brazil" (1994-2023), or the default, "bicca" (Paraná and
        Santa Catarina, 1941-1998). An atlas in a folder of that name comes first.

    Returns
    -------
    Atlas

    Raises
    ------
    AtlasError
        If it is missing, damaged or of a newer format.

    Examples
    --------
    >>> import regiotool as rt
    >>> atlas = rt.open_atlas()
    >>> atlas.name, str(atlas.period), len(atlas.to_frame())
    ('bicca', '1941-1998', 59)
    """
    bundled = bundled_folder(path)
    folder = bundled or _find(Path(str(path)))
    with _reading(folder / DESCRIPTION):
        description = json.loads((folder / DESCRIPTION).read_bytes())
        if description["format_version"] > FORMAT_VERSION:
            raise AtlasError.of(
                "store.newer_format",
                folder=folder,
                found=description["format_version"],
                known=FORMAT_VERSION,
            )
        projection = Projection(description["crs"])
        projection.to_xy([0.0, 0.0])
        _check_description(folder, description)
        description = with_identity(description, folder)
    with _reading(folder / MODEL):
        hook = None
        if description["format_version"] > 1:
            hook = unpacker(np.load(own_file(folder, _GAUGE_ARRAYS)))
        content = json.loads((folder / MODEL).read_bytes(), object_hook=hook)
        layout = Layout(_gauges(folder, content["gauges"]), projection)
        options = dict(content["options"])
        if isinstance(options["variogram"], dict):
            options["variogram"] = Variogram(**options["variogram"])
        drift = content["drift"]
        model = RegionalModel(
            layout,
            tuple(content["surfaces"]),
            Interpolation(**options),
            Drift(tuple(drift["covariates"]), tuple(drift["attributes"]), drift["region"]),
            content["surfaces"],
            RegionalDefaults(**content.get("defaults", {})),
            tuple(content.get("relative", ())),
        )
        network = content["network"]
        return Atlas(
            model,
            shapely.from_wkb(content["boundary"]),
            description,
            None if bundled else folder,
            {name: own_file(folder, file) for name, file in content["covariates"].items()},
            lambda: network and _network(folder, network),
            name_cautions(path),
        )


def with_identity(description: Mapping[str, Any], folder: Path | str | None) -> dict[str, Any]:
    """A description with the name and period that a new atlas, or a first release's, lacks."""
    period = BICCA_PERIOD if description["inputs"]["gauges"] == "bundled" else None
    name = {} if folder is None else {"name": Path(folder).resolve().name}
    return {**name, **description, "period": description.get("period") or period}


def _check_description(folder: Path, description: Mapping[str, Any]) -> None:
    """Find now what an edit or a file from another atlas would make fail later, or go unseen."""
    if not description["variables"]:
        raise ValueError("it lists no variable")
    itemgetter("boundary", "map_crs")(description["inputs"])
    if description.get("period") is not None:
        Period(**description["period"])
    for entry in description["variables"].values():
        if "raster" in entry:
            itemgetter("error_raster", "low", "high")(entry)
    for name, checksum in description.get("checksums", {}).items():
        if _checksum(own_file(folder, name), description["crs"]) != checksum:
            raise AtlasError.of(
                "store.bad_checksum", folder=folder, name=name, description=DESCRIPTION
            )


def _checksum(path: Path, crs: str) -> str:
    """A model holds in one CRS alone, so that is summed with it."""
    return f"{zlib.crc32(path.read_bytes(), zlib.crc32(crs.encode())):08x}"


def own_file(folder: Path, name: str) -> Path:
    """A file that the atlas names, which must be there and inside it."""
    path = folder / name
    if Path(name).is_absolute() or ".." in Path(name).parts or not path.is_file():
        raise AtlasError.of("store.missing_file", folder=folder, name=name)
    return path


def _find(path: Path) -> Path:
    folder = path.parent if path.name == DESCRIPTION else path
    if not folder.exists() and set_aside(folder).is_dir():  # stopped between two renames
        return set_aside(folder)
    if not (folder / DESCRIPTION).is_file():
        problem = f"has no {DESCRIPTION}" if folder.is_dir() else "is not a folder"
        raise AtlasError.of("store.not_an_atlas", path=path, problem=problem)
    return folder


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise AtlasError.of("store.unreadable_file", path=path, cause=cause) from error


def _arrays(path: Path) -> list[Any]:
    with _reading(path), path.open("rb") as file, np.load(file) as archive:
        return [archive[f"arr_{number}"] for number in range(len(archive))]


def _gauges(folder: Path, stored: Mapping[str, Any]) -> Gauges:
    shapes = _arrays(folder / _CATCHMENTS) if stored["catchments"] else []
    return Gauges(
        tuple(stored["codes"]),
        tuple(stored["names"]),
        np.array(stored["lonlat"], dtype=float),
        np.array(stored["area_km2"], dtype=float),
        {name: np.array(column, dtype=float) for name, column in stored["columns"].items()},
        {name: tuple(column) for name, column in stored["labels"].items()},
        {
            code: shapely.from_wkb(shape.tobytes())
            for code, shape in zip(stored["catchments"], shapes, strict=True)
        },
    )


def _network_summary(network: "Network") -> dict[str, Any]:
    return {
        "records": [(record.code, str(record.start), record.name) for record in network.records],
        "lonlat": network.lonlat,
        "area_km2": network.area_km2,
        "nested": None if network.nested is None else np.argwhere(network.nested),
        "options": asdict(network.options),
    }


def _network(folder: Path, stored: Mapping[str, Any]) -> "Network":
    from regiotool.flows.network.network import Network, NetworkOptions

    flows = _arrays(folder / _RECORDS)
    with _reading(folder / MODEL):
        records = [
            TimeSeries(code, np.datetime64(start), values, name=name)
            for (code, start, name), values in zip(stored["records"], flows, strict=True)
        ]
        options, nested = dict(stored["options"]), None
        options["period"] = options["period"] and Period(**options["period"])
        if energy := options["system_energy"]:
            options["system_energy"] = {int(y): np.float64(mw) for y, mw in energy.items()}
        if stored["nested"] is not None:
            nested = np.zeros((len(records), len(records)), dtype=bool)
            nested[*np.array(stored["nested"], dtype=int).reshape(-1, 2).T] = True
        lonlat, area_km2 = (np.array(stored[key], dtype=float) for key in ("lonlat", "area_km2"))
        return Network(records, lonlat, area_km2, NetworkOptions(**options), nested)
