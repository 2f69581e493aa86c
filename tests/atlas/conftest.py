import csv

import geopandas
import numpy as np
import pytest
import rasterio
import shapely

from regiotool import AtlasSources, Interpolation, MapSettings, RecordSettings, build_atlas
from regiotool.base.resources import DATA_DIR
from regiotool.workflows.atlas.build import fit_atlas, prepare_atlas

EXAMPLES = DATA_DIR / "examples"


def _write_csv(path, columns):
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = ([("" if c != c else c) for c in row] for row in zip(*columns.values(), strict=True))
        csv.writer(file).writerows([columns, *rows])
    return path


@pytest.fixture
def table(tmp_path):
    """Write columns as a CSV, and return its path."""
    return lambda name="gauges.csv", /, **columns: _write_csv(tmp_path / name, columns)


@pytest.fixture(scope="session")
def rows():
    """Read a CSV as a list of dicts."""

    def rows(path):
        with path.open(newline="", encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    return rows


@pytest.fixture
def scatter():
    """Twenty gauges, whose mlt rises to the east."""
    rng = np.random.default_rng(5)
    lon, lat = rng.uniform(-52, -50, 20).round(4), rng.uniform(-27.5, -26, 20).round(4)
    codes, area_km2 = [f"G{number}" for number in range(20)], rng.uniform(100, 2000, 20).round()
    mlt = 25 + 8 * (lon + 51) + rng.normal(0, 0.5, 20)
    return {"code": codes, "lat": lat, "lon": lon, "area_km2": area_km2, "mlt": mlt}


@pytest.fixture
def fitted(table):
    """An atlas in memory from a table's columns, and its warnings as one text."""

    def fitted(columns, method="auto", options=None, **sources):
        sources = AtlasSources(table(**columns), **sources)
        atlas, study = prepare_atlas(sources, Interpolation(method, **options or {}))
        return atlas, " ".join(fit_atlas(atlas, study))

    return fitted


@pytest.fixture(scope="session")
def region(tmp_path_factory):
    """The example records, with a disc for each catchment and a rain raster."""
    folder = tmp_path_factory.mktemp("region")
    gauges = geopandas.pd.read_csv(EXAMPLES / "gauges.csv", dtype={"code": str})
    points = geopandas.GeoSeries.from_xy(gauges.lon, gauges.lat, crs=4326).to_crs(31982)
    radius_m = np.sqrt(gauges.area_km2.to_numpy() * 1e6 / np.pi)
    discs = shapely.buffer(shapely.points(points.x + radius_m, points.y), radius_m)
    frame = geopandas.GeoDataFrame({"code": gauges.code}, geometry=discs, crs=31982)
    frame.to_file(folder / "catchments.gpkg")
    north, east = np.mgrid[-24.05:-31:-0.1, -55.95:-47:0.1]
    rain = (1700 + 150 * np.sin(east) + 60 * (north + 27)).astype("float32")
    transform = rasterio.Affine(0.1, 0, -56, 0, -0.1, -24)
    layout = {"height": rain.shape[0], "width": rain.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.open(folder / "rain.tif", "w", crs=4326, transform=transform, **layout) as file:
        file.write(rain, 1)
    return AtlasSources(
        EXAMPLES / "gauges.csv",
        [EXAMPLES / "hidroweb.zip"],
        RecordSettings(system_energy=EXAMPLES / "system_energy.csv"),
        folder / "catchments.gpkg",
        covariates={"rain": folder / "rain.tif"},
    )


@pytest.fixture(scope="session")
def record_atlas(region, tmp_path_factory):
    """A stored atlas of that region."""
    folder = tmp_path_factory.mktemp("stored") / "atlas"
    return build_atlas(folder, region, maps=MapSettings(cell_m=10_000))
