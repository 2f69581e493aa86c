"""The same defaults on other regions: CAMELS-BR, Bicca's gauges, and simulated fields."""

import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely

from benchmarks.common import REAL, print_markdown
from regiotool import AtlasSources, Interpolation, Site, validate_atlas
from regiotool.atlas.query.site_catchment import place
from regiotool.workflows.atlas.build import prepare_atlas
from regiotool.workflows.atlas.sources import BUNDLED_GAUGES

METHODS = ("auto", "kriging", "idw", "thiessen")
LATITUDES = {
    "south of 23.5°S": (-90, -23.5),
    "23.5 to 20.5°S": (-23.5, -20.5),
    "20.5 to 16°S": (-20.5, -16),
}
FIELDS = 12
CRS, CORNER, SIDE_M = "EPSG:31982", np.array([350e3, 6900e3]), 300e3


def camels_tables(folder: Path) -> dict[str, Path]:
    """Catchments under 20,000 km², with mean flow in L/s/km² and mean rain."""
    parts = [
        pd.read_csv(REAL / "camels-br" / f"camels_br_{part}.txt", sep=" ", index_col=0)
        for part in ("location", "climate", "hydrology", "topography")
    ]
    known = pd.concat(parts, axis=1, join="inner").query("area < 20000 and q_mean > 0")
    columns = {"lat": known.gauge_lat, "lon": known.gauge_lon, "area_km2": known.area}
    table = pd.DataFrame(columns | {"mlt": known.q_mean / 0.0864, "rain": known.p_mean})
    paths = {name: folder / f"{number}.csv" for number, name in enumerate(LATITUDES)}
    for name, (south, north) in LATITUDES.items():
        table[table.lat.between(south, north)].to_csv(paths[name], index_label="code")
    return paths


def cross_validated(label: str, sources: AtlasSources, folds: int | None) -> list[str]:
    errors = []
    for method in METHODS:
        plain = method in ("idw", "thiessen")
        used = AtlasSources(sources.gauges, variables=["mlt"]) if plain else sources
        atlas = prepare_atlas(used, Interpolation(method))[0]
        errors.append(validate_atlas(atlas, schemes=["leave-one-out"], folds=folds).scores[0])
    cells = [f"{score.mean_error_percent:.1f}" for score in errors]
    return [label, str(errors[0].gauges), *cells, f"{errors[0].coverage_percent:.0f}"]


def small_networks(table: pd.DataFrame, folder: Path, count: int) -> list[str]:
    """Sixty random clusters of gauges: some make an atlas, and it predicts fifteen others."""
    rng, errors, held = np.random.default_rng(count), {method: [] for method in METHODS}, []
    for centre in table.sample(60, random_state=count).itertuples():
        distance = np.hypot(table.lat - centre.lat, table.lon - centre.lon)
        cluster = table.iloc[rng.permutation(np.argsort(distance.to_numpy())[: count + 15])]
        cluster[:count].to_csv(folder / "few.csv", index=False)
        for method in METHODS:
            atlas = prepare_atlas(AtlasSources(folder / "few.csv"), Interpolation(method))[0]
            for row in cluster[count:].itertuples():
                site = Site(row.lat, row.lon, row.area_km2)
                found = place(atlas.model, {}, site).estimate("mlt")
                errors[method].append(abs(found.value / row.mlt - 1))
                held += [found.low <= row.mlt <= found.high] if method == "auto" else []
    return summary(f"CAMELS-BR, networks of {count} gauges", errors, held)


def summary(label: str, errors: dict[str, list[float]], held: list[bool]) -> list[str]:
    cells = [f"{100 * np.mean(errors[method]):.1f}" for method in METHODS]
    return [label, str(len(held)), *cells, f"{100 * np.mean(held):.0f}"]


def simulate(rng: np.random.Generator, smooth: bool) -> geopandas.GeoDataFrame:
    """Elliptic catchments on a lognormal field of runoff, made of a thousand random waves."""
    spread = 1.0 if smooth else np.abs(rng.normal(size=(1000, 1)))  # Gaussian, or exponential
    waves, phases = rng.normal(size=(1000, 2)) / spread / 50e3, rng.uniform(0, 2 * np.pi, 1000)
    rows = []
    for _ in range(100):
        centre, area_m2 = CORNER + rng.uniform(0, SIDE_M, 2), 10 ** rng.uniform(8, 9.7)
        angle, radius = rng.uniform(0, 2 * np.pi), np.sqrt(area_m2 / np.pi)
        axes = (
            radius
            * np.array([[1.5, 1.5], [-1 / 1.5, 1 / 1.5]])
            * np.array([[np.cos(angle), np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        )
        turn, reach = 2.39996 * np.arange(300), np.sqrt((np.arange(300) + 0.5) / 300)
        inside = centre + reach[:, None] * np.column_stack([np.cos(turn), np.sin(turn)]) @ axes
        field = 0.3 * np.sqrt(2 / 1000) * np.cos(inside @ waves.T + phases).sum(axis=1)
        rim = shapely.get_coordinates(shapely.Point(0, 0).buffer(1)) @ axes + centre
        x, y = centre + axes[0]
        rows.append((x, y, area_m2 / 1e6, 25 * np.exp(field).mean(), shapely.Polygon(rim)))
    frame = geopandas.GeoDataFrame(
        rows, columns=["x", "y", "area_km2", "truth", "geometry"], crs=CRS
    )
    return frame.assign(code=range(100), mlt=frame.truth * rng.lognormal(0, 0.05, 100))


def simulated(folder: Path, smooth: bool) -> list[str]:
    """Sixty gauges with 5% noise predict the true mean flow of forty other catchments."""
    errors, held = {method: [] for method in METHODS}, []
    for rng in np.random.default_rng(int(smooth)).spawn(FIELDS):
        frame = simulate(rng, smooth)
        frame[:60].drop(columns="geometry").to_csv(folder / "gauges.csv", index=False)
        frame[:60].to_file(folder / "basins.gpkg")
        frame[["geometry"]].dissolve().buffer(20e3).convex_hull.to_file(folder / "region.gpkg")
        outlets = geopandas.GeoSeries.from_xy(frame.x, frame.y, crs=CRS).to_crs(4326)
        sources = AtlasSources(
            folder / "gauges.csv",
            catchments=folder / "basins.gpkg",
            crs=CRS,
            boundary=folder / "region.gpkg",
        )
        for method in METHODS:
            atlas = prepare_atlas(sources, Interpolation(method))[0]
            for row in frame[60:].to_crs(4326).itertuples():
                site = Site(outlets[row.Index].y, outlets[row.Index].x, row.area_km2, row.geometry)
                found = atlas.at(site).estimate("mlt")
                errors[method].append(abs(found.value / row.truth - 1))
                held += [found.low <= row.truth <= found.high] if method == "auto" else []
    return summary(f"Simulated, {'smooth' if smooth else 'rough'} field", errors, held)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        bicca = AtlasSources(BUNDLED_GAUGES, variables=["mlt"])
        rows = [cross_validated("Bundled gauges", bicca, None)]
        tables = camels_tables(Path(scratch))
        for name, path in tables.items():
            rows.append(cross_validated(f"CAMELS-BR, {name}", AtlasSources(path), 20))
            with_rain = AtlasSources(path, attributes=["rain"])
            rows.append(cross_validated("the same, with rain", with_rain, 20))
        everyone = pd.concat(map(pd.read_csv, tables.values()), ignore_index=True)
        rows += [small_networks(everyone, Path(scratch), count) for count in (8, 20)]
        rows += [simulated(Path(scratch), smooth) for smooth in (False, True)]
    print_markdown(("Region", "Sites", *METHODS, "Held by auto, %"), rows)


if __name__ == "__main__":
    main()
