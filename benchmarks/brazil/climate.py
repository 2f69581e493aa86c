"""Brazil's climate covariates: ERA5's runoff and temperature over each cell's likely catchment.

A site has an area and no polygon. Its catchment lies within a disc of twice its own radius, and
more likely uphill, so the disc's colder land weighs more. No flow enters these grids.
"""

from functools import cache
from pathlib import Path

import numpy as np
import rasterio
from scipy.ndimage import shift

from regiotool.atlas.fit.catchment_grid import CatchmentGrid

AREAS_KM2 = 30.0 * 3.0 ** np.arange(9)
FU_OMEGA = 2.6
DISC_RADII = 2.0
DISC_POINTS = 100
KM_PER_DEGREE = 111.2
FLAT_SPREAD_C = 0.1  # where temperature varies less than this, no side is uphill
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def budyko_runoff_mm(rain_mm, temperature_c):
    """Fu's form of Budyko's curve, with Turc's L for the potential evaporation."""
    evaporation_mm = np.maximum(300 + 25 * temperature_c + 0.05 * temperature_c**3, 0.0)
    return (rain_mm**FU_OMEGA + evaporation_mm**FU_OMEGA) ** (1 / FU_OMEGA) - evaporation_mm


def write_covariates(real: Path, folder: Path) -> dict[str, Path]:
    """Write a grid for each covariate, and return their paths by name."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / f"{name}{CatchmentGrid.SUFFIX}" for name in _grids(real)}
    for name, path in paths.items():
        _grids(real)[name].write(path)
    return paths


@cache
def _grids(real):
    rain_mm, _, _ = _annual(real / "brazil" / "era5_rain_mm.tif")
    temperature_c, lat, lon = _annual(real / "brazil" / "era5_temperature_c.tif")
    fields = {
        "climate_runoff_mm": budyko_runoff_mm(rain_mm, temperature_c),
        "temperature_c": temperature_c,
    }
    layers = {name: [] for name in fields}
    for area_km2 in AREAS_KM2:
        radius_cells = DISC_RADII * np.sqrt(area_km2 / np.pi) / KM_PER_DEGREE / (lat[1] - lat[0])
        around = {name: _around(field, radius_cells) for name, field in fields.items()}
        warmth = around["temperature_c"] - around["temperature_c"].mean(axis=0)
        weights = np.exp(-warmth / (warmth.std(axis=0) + FLAT_SPREAD_C))
        for name, values in around.items():
            layers[name].append(np.average(values, axis=0, weights=weights))
    return {  # in three figures, so that they compress
        name: CatchmentGrid(AREAS_KM2, lat, lon, np.array(values).astype(np.float16))
        for name, values in layers.items()
    }


def _annual(path):
    """The year's band with south first, and its cells' latitudes and longitudes."""
    with rasterio.open(path) as raster:
        lon = raster.transform.c + raster.transform.a * (np.arange(raster.width) + 0.5)
        lat = raster.transform.f + raster.transform.e * (np.arange(raster.height) + 0.5)
        return raster.read(1)[::-1].astype(float), lat[::-1], lon


def _around(field, radius_cells):
    """The field at points spread evenly over a disc about each cell: (point, row, column)."""
    turns = np.arange(DISC_POINTS)
    offsets = (
        radius_cells * np.sqrt((turns + 0.5) / DISC_POINTS) * np.exp(1j * GOLDEN_ANGLE * turns)
    )
    return np.array([shift(field, (z.imag, z.real), order=1, mode="nearest") for z in offsets])
