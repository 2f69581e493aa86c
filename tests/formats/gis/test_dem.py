import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rasterio.transform import Affine

from regiotool.errors import InputError
from regiotool.formats.files import array_cache
from regiotool.formats.gis.dem import open_terrain
from regiotool.terrain import routing


def test_a_second_query_traces_nothing(raster, valley, monkeypatch):
    first = open_terrain(raster(valley))
    monkeypatch.delattr(routing, "directions_from_elevation")
    np.testing.assert_array_equal(open_terrain(raster(valley)).drained_km2, first.drained_km2)


def test_a_changed_raster_is_not_served_the_old_directions(raster, valley):
    south = open_terrain(raster(valley)).drained_km2
    north = open_terrain(raster(valley[::-1])).drained_km2
    assert south[-1].max() == pytest.approx(north[0].max(), rel=1e-3)
    assert south[-1, 40] > 10 * north[-1, 40]


def test_a_damaged_entry_is_computed_again(raster, valley, cache):
    first = open_terrain(raster(valley))
    (entry,) = cache.iterdir()
    content = bytearray(entry.read_bytes())
    content[len(content) // 2] ^= 0xFF
    for damaged in (content, content[:100]):
        entry.write_bytes(damaged)
        np.testing.assert_array_equal(open_terrain(raster(valley)).drained_km2, first.drained_km2)


def test_a_cache_that_cannot_be_written_only_warns(raster, valley, cache):
    cache.write_text("a file, not a folder")
    assert "REGIOTOOL_CACHE" in open_terrain(raster(valley)).warnings[0]


def test_a_full_cache_drops_its_own_entries_alone(raster, valley, cache, monkeypatch):
    open_terrain(raster(valley))
    (entry,) = cache.iterdir()
    (cache / "mine.npz").write_bytes(bytes(10**6))
    monkeypatch.setattr(array_cache, "MAX_BYTES", entry.stat().st_size * 1.5)
    open_terrain(raster(valley + 1))
    assert (cache / "mine.npz").exists()
    assert len(list(cache.iterdir())) == 2


def test_rasters_as_people_save_them_give_one_catchment(raster, valley, place):
    plain = open_terrain(raster(valley)).delineate(*place(100, 40))
    south_up = Affine(250, 0, 480_000, 0, 250, 7_050_000 - 250 * len(valley))
    untagged = valley.astype(np.int16)
    untagged[:2] = -32768
    scaled, feet = raster(np.int16(valley * 10), "dm.tif"), raster(valley / 0.3048, "feet.tif")
    with rasterio.open(scaled, "r+") as decimetres, rasterio.open(feet, "r+") as in_feet:
        decimetres.scales, in_feet.units = [0.1], ["ft"]
    flipped = raster(valley[::-1], "flipped.tif", transform=south_up)
    for path in (scaled, feet, flipped, raster(untagged, "untagged.tif")):
        catchment = open_terrain(path).delineate(*place(100, 40))
        assert catchment.area_km2 == pytest.approx(plain.area_km2), path.name
        assert catchment.mean_elevation_m == pytest.approx(plain.mean_elevation_m), path.name
    assert "taken as nodata" in catchment.warnings[0]


def test_areas_are_true_in_web_mercator(raster, valley, place):
    in_utm = open_terrain(raster(valley)).delineate(*place(100, 40)).area_km2
    to_map = Transformer.from_crs("EPSG:4326", "EPSG:3857", always_xy=True)
    x, y = to_map.transform(10, 60)  # where the map doubles every length
    transform = Affine(500, 0, x - 40.5 * 500, 0, -500, y + 100.5 * 500)
    terrain = open_terrain(raster(valley, crs="EPSG:3857", transform=transform))
    assert terrain.delineate(60, 10).area_km2 == pytest.approx(in_utm, rel=0.01)


def test_a_huge_raster_is_refused_before_it_is_read(tmp_path):
    path = tmp_path / "huge.tif"
    layout = {"crs": "EPSG:31982", "transform": Affine(30, 0, 0, 0, -30, 7e6), "dtype": "float32"}
    sparse = {"tiled": True, "sparse_ok": True, "blockxsize": 4096, "blockysize": 4096}
    rasterio.open(path, "w", "GTiff", 200_000, 200_000, 1, **layout, **sparse).close()
    with pytest.raises(InputError, match=r"40,000,000,000 cells.*20 times as wide"):
        open_terrain(path)


@pytest.mark.parametrize(
    ("change", "profile", "message"),
    [
        (lambda z: z, {"crs": None}, "no coordinate system"),
        (lambda z: z, {"crs": "EPSG:4326"}, "claims to be in degrees"),
        (lambda z: np.stack([z, z, z]), {}, "3 bands"),
        (lambda z: z * 0 + 5, {}, "flat or empty"),
        (lambda z: z * np.nan, {}, "flat or empty"),
        (lambda z: z * 100, {}, "neither elevations"),
        (lambda z: z % 8 + 1, {}, "numbered 1 to 8"),
        (lambda z: np.where(np.indices(z.shape)[1] % 2, 16.0, 1.0), {}, "loops"),
        (lambda z: z[:2], {}, "under 3 cells"),
    ],
)
def test_a_raster_that_cannot_serve_is_refused(raster, valley, change, profile, message):
    with pytest.raises(InputError, match=f"terrain.tif.*{message}"):
        open_terrain(raster(change(valley), **profile))


def test_a_missing_truncated_or_foreign_file_is_refused(raster, valley, tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        open_terrain(tmp_path / "none.tif")
    path = raster(valley)
    for content in (path.read_bytes()[:5000], b"code,lat,lon\n"):
        path.write_bytes(content)
        with pytest.raises(InputError, match="cannot be read as a raster"):
            open_terrain(path)
