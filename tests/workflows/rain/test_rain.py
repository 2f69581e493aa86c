import csv
import json

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import Affine
from scipy import stats

from regiotool.base.resources import DATA_DIR

RAIN, RUNOFF, PLANT_RAIN = (
    DATA_DIR / "examples" / f"sordo_{name}.csv"
    for name in ("gauge_basin_rain", "gauge_runoff", "plant_basin_rain")
)
SORDO = ("rain", "runoff", RAIN, "--flows", RUNOFF, "--gauge-weight", "printed_weighted_mean")


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def write(path, header, *columns):
    lines = (",".join(map(str, row)).replace("nan", "") for row in zip(*columns, strict=True))
    path.write_text("\n".join([header, *lines]), encoding="utf-8")
    return path


def test_sordo_by_row_gives_costas_line_and_turc_680(run, tmp_path):
    site = ("--site-rain", 1361, "--area", 48, "--temperature", 13.75)
    result = run(*SORDO, "--shift", 1, *site, "--plot", tmp_path / "line.png", "--json").json
    assert result["regression"]["slope"] == pytest.approx(0.736, abs=0.0005)
    assert result["regression"]["intercept_mm"] == pytest.approx(-241, abs=0.5)
    assert result["methods"]["regression"]["runoff_mm"]["value"] == pytest.approx(761, abs=0.5)
    assert result["methods"]["turc"]["runoff_mm"]["value"] == pytest.approx(680, abs=0.5)
    assert result["methods"]["regression"]["mean_flow_m3s"]["value"] == pytest.approx(
        1.158, abs=0.001
    )
    assert result["warnings"] == []
    assert (tmp_path / "line.png").read_bytes().startswith(b"\x89PNG")


def test_sordo_by_its_labels_warns_of_the_shift(run):
    outcome = run(*SORDO)
    assert "r = 0.03" in outcome.out
    assert "one-year shift" in outcome.err
    assert "--shift=1" in outcome.err


def test_sordos_printed_areas_give_2025_mm(run):
    names = ("gouvaes_da_serra", "lamas_de_alvadia", "lixa_do_alvao", "santa_marta_da_montanha")
    areas = (27.5, 0.9, 7.7, 13.2)
    weights = [f"--site-weight={name}={area}" for name, area in zip(names, areas, strict=True)]
    assert run("rain", "runoff", RAIN, *weights, "--json").json["rain_mm"] == pytest.approx(
        2025, abs=1
    )


def test_the_regressions_table_carries_its_mean_to_transpose(run, tmp_path):
    table = tmp_path / "years.csv"
    site = (PLANT_RAIN, "--site-weight=arjuiz=0.73", "--site-weight=campea=45.3", "--area", 48)
    result = run(*SORDO, "--shift", 1, *site, "-o", table, "--json").json
    assert result["basins"]["site"]["reweighted_years"] == [1959, 1960, 1993, 1994, 1996]
    assert result["rain_mm"] == pytest.approx(0.016 * 1366 + 0.984 * 2229, rel=0.002)
    flows = DATA_DIR / "examples" / "flows.csv"
    moved = run("transpose", flows, "--runoff-table", table, "--area", 48, "--json").json
    assert moved["runoff_mm"] == pytest.approx(
        result["methods"]["regression"]["runoff_mm"]["value"], 1e-4
    )


def test_volumes_annual_flows_and_daily_flows_give_one_line(run, tmp_path):
    printed = rows(RUNOFF)
    labels, hm3 = (
        [r["water_year"] for r in printed],
        np.array([float(r["volume_hm3"]) for r in printed]),
    )
    days = np.arange("1957-10-01", "1984-10-01", dtype="datetime64[D]")
    year = (days.astype("datetime64[M]") - np.datetime64("1957-10")).astype(int) // 12
    m3s = hm3 / 31.5576
    daily = write(tmp_path / "daily.csv", "date,flow_m3s", days, m3s[year])
    for flows, *more in (
        [write(tmp_path / "volume.csv", "water_year,volume_hm3", labels, hm3)],
        [write(tmp_path / "annual.csv", "water_year,flow_m3s", labels, m3s)],
        [daily, "--year-start", 10],
    ):
        result = run(*SORDO, "--flows", flows, "--gauge-area", 49.3, "--shift", 1, *more, "--json")
        assert result.json["regression"]["slope"] == pytest.approx(0.736, abs=0.001)
    assert "--gauge-area" in run(*SORDO, "--flows", daily).err
    assert "is empty" in run(*SORDO, "--flows", write(tmp_path / "empty.csv", "")).err
    assert "--year-start 10" in run(*SORDO, "--flows", daily, "--gauge-area", 49.3).err


@pytest.fixture
def basin(tmp_path):
    """A basin of three equal strips with a gauge in each. The middle one misses 1972."""
    box = shapely.box(-50.3, -27.1, -50.0, -27.0)
    (tmp_path / "basin.geojson").write_text(json.dumps(shapely.geometry.mapping(box)))
    west, east = np.random.default_rng(0).uniform(1000, 2000, (2, 20))
    middle = (west + east) / 2
    middle[2] = np.nan
    rain = write(tmp_path / "rain.csv", "year,w,m,e", range(1970, 1990), west, middle, east)
    places = "wme", [-27.05] * 3, [-50.25, -50.15, -50.05]
    gauges = write(tmp_path / "gauges.csv", "code,lat,lon", *places)
    thiessen = ("--rain-gauges", gauges, "--catchment", tmp_path / "basin.geojson")
    return ("rain", "runoff", rain, *thiessen), (west + east) / 2


def test_thiessen_weights_are_drawn_again_without_a_gauge(run, basin, tmp_path):
    command, truth = basin
    result = run(*command, "-o", tmp_path / "years.csv", "--json").json
    assert result["basins"]["site"]["weights"] == pytest.approx(dict.fromkeys("wme", 1 / 3), 1e-3)
    assert result["basins"]["site"]["reweighted_years"] == [1972]
    areal = [float(row["site_rain_mm"]) for row in rows(tmp_path / "years.csv")]
    assert areal == pytest.approx(truth, rel=1e-3)


def test_turc_the_atlas_and_a_map_stand_side_by_side(run, basin, raster):
    layout = {"crs": "EPSG:4326", "transform": Affine(0.15, 0, -50.45, 0, -0.5, -26.8)}
    half = raster(np.array([[20.0, 20.0]]), **layout)
    with rasterio.open(half, "r+") as file:
        file.units = ["L/s/km²"]
    place = ("--lat", -27.05, "--lon", -50.3, *basin[0][-2:])
    result = run(*basin[0], *place, "--temperature", 17, "--runoff-map", half, "--json").json
    assert list(result["methods"]) == ["turc", "atlas", "map"]
    assert result["methods"]["map"]["runoff_mm"]["value"] == pytest.approx(631.15, abs=0.01)
    assert "The runoff map covers 50% of the catchment." in result["warnings"]
    site = run("site", *place, "--json").json
    assert result["methods"]["atlas"]["mean_flow_m3s"] == pytest.approx(
        site["mean_flow_m3s"], rel=1e-3
    )


def test_a_site_outside_the_bundled_atlas_still_gets_turc(run):
    place = ("--lat", 41.27, "--lon", -7.79, "--site-rain", 1361, "--temperature", 13.75)
    result = run("rain", "runoff", *place, "--json").json
    assert list(result["methods"]) == ["turc"]
    assert "bundled atlases are left out" in result["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((RAIN,), "needs weights"),
        ((RAIN, "--site-weight", "nowhere=1"), "do not hold"),
        ((RAIN, "--site-weight", "lixa_do_alvao=-1"), "above zero"),
        ((RAIN, PLANT_RAIN, "--site-rain", 900), "Add --flows"),
        ((RAIN, "--shift", 1), "describe --flows"),
        ((RAIN, "--site-weight", "lixa_do_alvao", "--year-start", 10), "every file is annual"),
        ((*SORDO[2:], "--gauge-area", 49.3), "a depth already"),
        ((*SORDO[2:], "--period", "1958-1960"), "needs 5 years"),
        ((*SORDO[2:], "--temperature", 14), "needs the site's rain"),
        ((*SORDO[2:], "-o", RUNOFF, "--overwrite"), "is an input"),
        (("--site-rain", "nan", "--temperature", 14), "--site-rain"),
        (("--site-rain", 1000, "--temperature", 287), "--temperature"),
        (("--site-rain", 1000), "nothing to estimate"),
    ],
)
def test_runoff_refuses(run, arguments, message):
    outcome = run("rain", "runoff", *arguments)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_mistyped_cell_never_drops_its_gauge(run, basin):
    rain = basin[0][2]
    rain.write_text(rain.read_text() + "\n1990,12O3,1300,1400")
    outcome = run(*basin[0])
    assert outcome.status == 2
    assert "12O3" in outcome.err


def test_screen_finds_a_moved_gauge_and_passes_a_steady_one(run, tmp_path):
    steady = np.random.default_rng(3).normal(1500, 150, 40)
    moved, short = (
        steady * np.repeat([1, 0.7], [24, 16]),
        np.where(np.arange(40) < 6, steady, np.nan),
    )
    table = write(
        tmp_path / "r.csv", "year,steady,moved,short", range(1960, 2000), steady, moved, short
    )
    result = run("rain", "screen", table, "--plot", tmp_path / "s.png", "--json").json
    assert [gauge["homogeneous"] for gauge in result["gauges"]] == [True, False, None]
    assert result["gauges"][1]["break_year"] == 1984
    expected = stats.ttest_ind(steady[:20], steady[20:]).pvalue
    assert result["gauges"][0]["student_p"] == pytest.approx(expected)
    assert len(result["warnings"]) == 2
    assert (tmp_path / "s.png").stat().st_size > 10_000
    assert "--split-year 1961" in run("rain", "screen", table, "--split-year", 1961).err


def test_stats_agree_with_hidrowebs_own_monthly_totals(run, real):
    path = real / "formats/chuvas_C_02453055.csv"
    lines = [line.split(";") for line in path.read_text("latin-1").splitlines()]
    totals = {
        line[2]: float(line[5].replace(",", "."))
        for line in lines
        if line[0] == "2453055" and line[5]
    }
    months = [[mm for date, mm in totals.items() if int(date[3:5]) == m] for m in range(1, 13)]
    result = run("rain", "stats", path, "--min-years", 2, "--json").json
    assert result["gauges"][0]["rain_mm"] == pytest.approx(sum(map(np.mean, months)), rel=1e-3)
    assert "No position" in result["warnings"][-1]


def test_build_maps_the_table_of_rain_stats(run, tmp_path):
    days = np.arange("2001-01-01", "2007-01-01", dtype="datetime64[D]")
    (tmp_path / "rain").mkdir()
    lat, lon = (a.ravel() for a in np.meshgrid([-28.6, -27, -25.4], [-54.2, -52.4, -50.6, -48.8]))
    for i in range(12):
        rain = np.where(np.arange(len(days)) % 4 == 0, 16 + lon[i] + 54.2, 0)
        write(tmp_path / f"rain/{i + 1}.csv", "date,rain_mm", days, rain)
    gauges = write(tmp_path / "places.csv", "code,lat,lon", range(1, 13), lat, lon)
    table, atlas = tmp_path / "table.csv", tmp_path / "atlas"
    assert run("rain", "stats", tmp_path / "rain", "--gauges", gauges, "-o", table).status == 0
    assert float(rows(table)[0]["rain_mm"]) == pytest.approx(16 * 365.25 / 4, rel=0.002)
    assert float(rows(table)[0]["dry_spell_days"]) == pytest.approx(3, rel=0.002)
    built = run(
        "build", table, "--variable", "rain_mm", "--method", "idw", "--cell", 20_000, "-o", atlas
    )
    assert built.status == 0, built.err
    with rasterio.open(atlas / "rasters/rain_mm.tif") as file:
        assert 1450 < np.nanmin(file.read(1)) < np.nanmax(file.read(1)) < 1960
