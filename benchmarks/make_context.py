"""Write data/context.npz from Natural Earth: detailed for South America, and coarse elsewhere.

python -m benchmarks.make_context FOLDER

The folder holds Natural Earth's ``cultural/`` and ``physical/`` Shapefiles.
"""

import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely

from regiotool.report.maps.context import CONTEXT_FILE, STEPS_A_DEGREE
from regiotool.spatial.geometry import valid_polygon

SOUTH_AMERICA = shapely.Polygon(
    [(-92, -57), (-30, -57), (-30, 9), (-62, 11), (-72, 13), (-77.3, 9), (-78, 6.5), (-92, 2)]
)
FINE_DEGREES, COARSE_DEGREES = 0.004, 0.03

# Natural Earth misnames these, by its `rivernum`. The names are those of ANA's gauges on each line,
# but for the Arinos, which has none and bears the name that belongs to 508.
RIVER_NAMES = {
    **{90: "Mamoré", 123: "São Francisco", 292: "Paraíba do Sul", 508: "Teles Pires"},
    **{514: "Araguari", 662: "Paraopeba", 804: "Ipojuca", 854: "Uatumã", 855: "São Lourenço"},
    **{152: "Javaés", 851: "Ji-Paraná", 856: "Ivinhema", 1023: "Arinos", 1027: "Mortes"},
}
# It also runs one name up past a confluence. Each cut is a box, and the names inside it.
RIVER_CUTS = {
    36: [
        ((-60, -17.9, -50, -10), "Cuiabá", "Cuiabá"),
        ((-60, -27.28, -50, -17.9), "Paraguay", "Paraguai"),
    ],
    288: [((-66, 3.03, -58, 6), "Uraricoera", "Uraricoera")],
    293: [((-51.45, -30, -48, -26), "Pelotas", "Pelotas")],
}
# These reservoirs bear the name of a neighbour, a town or their river, and are left unnamed.
MISNAMED_LAKES = (
    *("Tiete", "Barra Bonita", "Bariri"),
    *("Repressa de Jupia", "Represa Itarare", "Represa Iepe"),
)


def read(folder: Path, name: str) -> geopandas.GeoDataFrame:
    layer = geopandas.read_file(next(folder.rglob(f"ne_{name}.shp"))).rename(columns=str.lower)
    layer = layer[layer.geometry.notna() & ~layer.is_empty].reset_index(drop=True)
    names = layer["name"].fillna("")
    portuguese = layer["name_pt"].fillna(names) if "name_pt" in layer else names
    return layer.assign(en=names, pt=portuguese.where(names != "", ""), rank=layer["scalerank"])


def is_fine(layer: geopandas.GeoDataFrame) -> np.ndarray:
    return SOUTH_AMERICA.contains(layer.representative_point().values)


def simplified(layer: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    tolerance = np.where(is_fine(layer), FINE_DEGREES / 2, COARSE_DEGREES / 2)
    return layer.set_geometry(shapely.simplify(layer.geometry.values, tolerance))


def areas(layer: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    """Each part on its own, without specks, and simplified so that neighbours still meet."""
    parts = layer.set_geometry(list(map(valid_polygon, layer.geometry))).explode(ignore_index=True)
    kept = []
    for chosen, tolerance in ((is_fine(parts), FINE_DEGREES), (~is_fine(parts), COARSE_DEGREES)):
        group = parts[chosen & (shapely.area(parts.geometry.values) > 10 * tolerance**2)]
        shapes = shapely.coverage_simplify(group.geometry.values, tolerance)
        kept.append(group.set_geometry(list(shapes), crs=layer.crs))
    return pd.concat(kept, ignore_index=True)


def countries(folder: Path) -> geopandas.GeoDataFrame:
    layer = read(folder, "10m_admin_0_countries")
    layer = areas(layer.assign(en=layer["name_en"].fillna(layer["name"])))
    layer.loc[is_fine(layer) & (layer.en == "France"), ["en", "pt"]] = (
        "French Guiana",
        "Guiana Francesa",
    )
    return layer


def states(folder: Path) -> geopandas.GeoDataFrame:
    fine = read(folder, "10m_admin_1_states_provinces_lakes")
    coarse = read(folder, "50m_admin_1_states_provinces_lakes")
    layer = pd.concat([fine[is_fine(fine)], coarse[~is_fine(coarse)]], ignore_index=True)
    return areas(layer.assign(pt=layer.en))


def inner_borders(layer: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    """The lines that two states of one country share."""
    shapes, country = shapely.boundary(layer.geometry.values), layer["adm0_a3"].to_numpy()
    one, other = shapely.STRtree(shapes).query(shapes, "intersects")
    pairs = (one < other) & (country[one] == country[other])
    lines = shapely.line_merge(shapely.intersection(shapes[one[pairs]], shapes[other[pairs]]))
    return unnamed(lines)


def unnamed(lines: np.ndarray) -> geopandas.GeoDataFrame:
    return geopandas.GeoDataFrame(geometry=list(lines)).assign(en="", pt="", rank=0)


def rivers(folder: Path) -> geopandas.GeoDataFrame:
    rows = []
    layer = read(folder, "10m_rivers_lake_centerlines").dissolve("rivernum")
    for number, river in simplified(layer).iterrows():
        line = shapely.line_merge(river.geometry)
        for box, *names in RIVER_CUTS.get(number, ()):
            rows.append((*names, river["rank"], line & shapely.box(*box)))
            line -= shapely.box(*box)
        name = RIVER_NAMES.get(number)
        rows.append((name or river.en, name or river.pt, river["rank"], line))
    return geopandas.GeoDataFrame(rows, columns=["en", "pt", "rank", "geometry"])


def lakes(folder: Path) -> geopandas.GeoDataFrame:
    layer = read(folder, "10m_lakes")
    layer.loc[layer.en.isin(MISNAMED_LAKES), ["en", "pt"]] = ""
    fine = is_fine(layer)
    layer.loc[fine, "en"] = layer.pt[fine]  # its own spellings have slips, such as "Vermetha"
    return simplified(layer[fine | (layer["rank"] <= 8)])


def packed(name: str, layer: geopandas.GeoDataFrame) -> dict[str, np.ndarray]:
    """Single parts as steps between whole-numbered vertices, which compress well."""
    parts = layer.explode(ignore_index=True)
    parts = parts.set_geometry(shapely.set_precision(parts.geometry.values, 1 / STEPS_A_DEGREE))
    parts = parts.explode(ignore_index=True)
    parts = parts[~parts.is_empty]
    _, lonlat, offsets = shapely.to_ragged_array(parts.geometry.values)
    steps = np.diff(np.rint(lonlat * STEPS_A_DEGREE).astype(np.int32), axis=0, prepend=0)
    print(f"{name}: {len(parts)} parts, {len(lonlat)} vertices")
    arrays = {
        "steps": np.ascontiguousarray(steps.T, dtype=np.int32),
        "en": parts.en.to_numpy(str),
        "pt": parts.pt.to_numpy(str),
        "rank": parts["rank"].to_numpy(np.int8),
        **{f"offsets{level}": array.astype(np.int32) for level, array in enumerate(offsets)},
    }
    return {f"{name}.{key}": array for key, array in arrays.items()}


def main(folder: Path) -> None:
    provinces = states(folder)
    pieces = shapely.get_parts(read(folder, "10m_admin_0_boundary_lines_land").geometry.values)
    frontiers = unnamed(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces))))
    layers = {
        "countries": countries(folder),
        "states": provinces,
        "country_borders": simplified(frontiers),
        "state_borders": inner_borders(provinces),
        "lakes": lakes(folder),
        "rivers": rivers(folder),
    }
    arrays = {k: a for name, layer in layers.items() for k, a in packed(name, layer).items()}
    np.savez_compressed(CONTEXT_FILE, **arrays)
    print(f"{CONTEXT_FILE.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
