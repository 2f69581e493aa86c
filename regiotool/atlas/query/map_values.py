"""An atlas's maps at many points at once, here or on a cluster's workers."""

import math
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.atlas.fit.catchment_grid import CatchmentGrid
from regiotool.atlas.fit.gauge_layout import around_outlets
from regiotool.atlas.fit.methods import BY_CATCHMENT
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.kriging.lattice import Lattice, lattice_blocks
from regiotool.spatial.kriging.supports import Supports
from regiotool.spatial.kriging.top_kriging import chunk_size
from regiotool.spatial.parallel import in_chunks, in_threads, one_blas_thread


class MapSurfaces:
    """Values and standard errors, by variable, for a catchment of the gauges' median area."""

    def __init__(
        self, model: RegionalModel, names: Sequence[str], rasters: Mapping[str, Path]
    ) -> None:
        self._model, self._names, self._rasters = model, names, dict(rasters)
        methods = {method for name in names for method in model.surface(name).weights}
        self._size = chunk_size(len(model.gauges)) if methods & set(BY_CATCHMENT) else None

    def __call__(
        self, xy: Floats, area_km2: Floats | None = None
    ) -> dict[str, tuple[Floats, Floats]]:
        """With ``area_km2``, for the land at each point as part of a catchment that large."""
        covariates = self._covariates(xy, math.nan if area_km2 is None else area_km2)
        model, names, count = self._model, self._names, 2 * len(self._names)

        def work(rows: slice | Ints, supports: Supports | None = None) -> tuple[Floats, ...]:
            """All the variables at once, because they share their correlations."""
            places = model.places(
                xy[rows],
                math.nan if area_km2 is None else area_km2[rows],
                {name: values[rows] for name, values in covariates.items()},
                supports=supports if area_km2 is None else Supports.discs(xy[rows]),
            )
            found = model.values_and_errors(places, names)
            return tuple(layer for pair in found.values() for layer in pair)

        def on_lattice(rows: Ints) -> None:
            layers[:, rows] = work(rows, Lattice(cells.take(rows)))

        cells = around_outlets(xy, model.layout.held_area_km2(math.nan))
        with one_blas_thread():
            if self._size and area_km2 is None and (blocks := list(lattice_blocks(cells))):
                layers = np.empty((count, len(xy)))
                in_threads(on_lattice, blocks)
            else:
                layers = in_chunks(work, len(xy), self._size or max(len(xy), 1), count)
        return dict(zip(self._names, zip(layers[::2], layers[1::2], strict=True), strict=True))

    def _covariates(self, xy: Floats, area_km2: Floats | float) -> dict[str, Floats]:
        return {name: self._covariate(path, xy, area_km2) for name, path in self._rasters.items()}

    def _covariate(self, path: Path, xy: Floats, area_km2: Floats | float) -> Floats:
        layout = self._model.layout
        if path.suffix == CatchmentGrid.SUFFIX:
            lonlat = layout.projection.to_lonlat(xy)
            return CatchmentGrid.read(path).at(lonlat, layout.held_area_km2(area_km2))
        from regiotool.formats.gis.rasters import sample_raster

        return sample_raster(path, xy, layout.projection.crs)

    def __getstate__(self) -> dict[str, Any]:
        """A worker cannot see this machine's files, so the covariates travel along."""
        content = {name: (path.suffix, path.read_bytes()) for name, path in self._rasters.items()}
        return {**vars(self), "_rasters": content}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _rasters={})
        for name, (suffix, content) in state["_rasters"].items():
            folder = tempfile.mkdtemp(prefix="regiotool-")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            self._rasters[name] = Path(folder) / f"covariate{suffix}"
            self._rasters[name].write_bytes(content)
