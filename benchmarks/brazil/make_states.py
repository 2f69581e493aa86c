"""Write data/states.geojson from Natural Earth's 1:10m states and provinces.

python -m benchmarks.brazil.make_states ne_10m_admin_1_states_provinces_lakes.shp
"""

import json
import sys

import geopandas
import shapely

from regiotool.formats.gis.states import STATES_FILE
from regiotool.spatial.geometry import valid_polygon

TOLERANCE_DEGREES = 0.01
GRID_DEGREES = 0.001
MAINLAND = shapely.box(-75, -35, -34, 6)  # the oceanic islands have no gauge, and widen every map


def main(source: str) -> None:
    layer = geopandas.read_file(source, where="adm0_a3 = 'BRA'").sort_values("postal")
    shapes = shapely.intersection(list(map(valid_polygon, layer.geometry)), MAINLAND)
    shapes = shapely.coverage_simplify(shapes, TOLERANCE_DEGREES)
    shapes = shapely.set_precision(list(map(valid_polygon, shapes)), GRID_DEGREES)
    features = [
        {"type": "Feature", "properties": {"code": code, "name": name}, "geometry": geometry}
        for code, name, geometry in zip(
            layer.postal, layer["name"], map(shapely.geometry.mapping, shapes), strict=True
        )
    ]
    lines = ",\n".join(json.dumps(f, ensure_ascii=False, separators=(",", ":")) for f in features)
    STATES_FILE.write_text(f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n', "utf-8")


if __name__ == "__main__":
    main(sys.argv[1])
