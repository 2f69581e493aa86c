import zipfile

import geopandas
import numpy as np
import pytest
import shapely
from pyproj import Transformer

from regiotool.errors import InputError
from regiotool.formats.gis.polygons import read_catchment
from regiotool.formats.points.pasted import parse_pair
from regiotool.formats.points.reader import read_points
from regiotool.workflows.atlas.gauge_catchments import whole_catchments

PIN = "<Point><coordinates>-49.6,-26.9,0</coordinates></Point>"
CORNERS = "-49.6,-27 -49.6,-26.8 -49.8,-26.8 -49.8,-27"
POND = "-49.6,-26.91 -49.6,-26.89 -49.62,-26.89 -49.6,-26.91"


def path_of(corners):
    return f"<LineString><coordinates>{corners}</coordinates></LineString>"


def polygon_of(corners):
    ring = f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"
    return f"<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"


@pytest.fixture
def kmz(tmp_path):
    """A KMZ with each (name, content) as a placemark in a folder, all the folders named alike."""

    def write(*placemarks):
        folders = "".join(
            f"<Folder><name>Rio</name><Placemark><name>{name}</name>{content}</Placemark></Folder>"
            for name, content in placemarks
        )
        with zipfile.ZipFile(tmp_path / "estudo.kmz", "w") as archive:
            archive.writestr("doc.kml", f"<kml><Document>{folders}</Document></kml>")
        return tmp_path / "estudo.kmz"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "-26.9, -49.55",
        "-26,9, -49,55",
        "-26,9 -49,55",
        "(-26.9;-49.55)",
        "26°54'00.0\"S 49°33'00.0\"W",
        "49°33'O, 26°54'S",
        "S 26 54 00 W 49 33 00",
        "Long: -49.55 Lat: -26.9",
        "POINT (-49.55 -26.9)",
        "https://maps.example/place/x/@-26.8,-49.5,15z/data=!3d-26.9!4d-49.55",
    ],
)
def test_a_pasted_pair(text):
    assert parse_pair(text) == pytest.approx((-26.9, -49.55))


@pytest.mark.parametrize("text", ["-26,9", "-26.9", "", "26°S 27°S", "1.5, 2.5, 3.5", "12/05/2020"])
def test_what_is_no_pair(text):
    with pytest.raises(InputError, match="not a latitude and a longitude"):
        parse_pair(text)


def test_a_column_of_pairs_is_found_by_its_cells_and_ordered_by_its_name(tmp_path):
    for name, cell in (("onde", "-26.9 -49.55"), ("long/lat", "-49.55 -26.9")):
        (tmp_path / "a.csv").write_text(f"nome;{name}\nSalto;{cell}\n")
        assert read_points(tmp_path / "a.csv").lonlat.tolist() == [[-49.55, -26.9]]


@pytest.mark.parametrize("crs", ["EPSG:31982", None])
def test_zones_all_over_brazil(tmp_path, crs):
    places = {"18 L": (31978, -72.7, -7.6), "20N": (31974, -60.7, 2.8), "25": (31985, -35, -8)}
    lines = ["Fuso;E (m);N (m)"]
    for zone, (epsg, lon, lat) in places.items():
        x, y = Transformer.from_crs(4674, epsg, always_xy=True).transform(lon, lat)
        lines.append(f"{zone};{x:.1f};{y:.1f}")
    (tmp_path / "a.csv").write_text("\n".join([*lines, ";500000;7000000", "x;500000;7000000"]))
    points = read_points(tmp_path / "a.csv", crs, lenient=True)
    np.testing.assert_allclose(
        points.lonlat[:3], [place[1:] for place in places.values()], atol=1e-5
    )
    assert list(points.problems) == [3, 4]
    assert "UTM zone" in points.warnings[0]


def test_a_zone_keeps_the_datum_and_other_zones_are_not_utm(tmp_path):
    (tmp_path / "a.csv").write_text("zona,x,y\n21,756428,7182770\n")
    (tmp_path / "b.csv").write_text("zona,x,y\n3,756428,7182770\n")
    found, plain = (
        read_points(tmp_path / "a.csv", "EPSG:29192"),
        read_points(tmp_path / "b.csv", "EPSG:29191"),
    )
    np.testing.assert_allclose(found.lonlat, plain.lonlat, atol=1e-4)


def test_pins_and_basins_drawn_together(kmz):
    table = "<table><tr><td>Area (ha)</td><td>42000</td></tr></table>"
    file = kmz(
        ("Salto", f"<description><![CDATA[{table}]]></description>{PIN}"),
        ("Salto", path_of(f"{CORNERS} -49.601,-27")),
        ("Estrada", path_of("-49,-27 -49.1,-27.1")),
    )
    points = read_points(file)
    assert (points.names, points.area_km2.tolist()) == (("Salto",), [420])
    assert "left out (2 in all)" in points.warnings[0]
    assert whole_catchments(file, points)[0]["1"].area == pytest.approx(0.04)


def test_an_outline_and_a_lake_that_their_names_do_not_tell_apart(kmz):
    file = kmz(("A", path_of(f"{CORNERS} -49.6,-27")), ("B", polygon_of(POND)))
    with pytest.raises(InputError, match=r"not one catchment: A, B.*\|feature=A"):
        read_catchment(file)
    assert read_catchment(f"{file}|feature=A").area == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("encoding", "cpg"), [("utf-8", None), ("cp1252", None), ("cp1252", "UTF-8")]
)
def test_a_zipped_shapefile_with_cut_names_in_any_encoding(tmp_path, encoding, cpg):
    fields = {"codigo_est": ["007"], "nome_estac": ["São JOSÉ"], "area_de_dr": [420.0]}
    layer = geopandas.GeoDataFrame(fields, geometry=[shapely.Point(-49.6, -26.9)], crs=4674)
    layer.to_file(tmp_path / "a.shp", encoding=encoding)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"a.{suffix}", f"dados/postos/A.{suffix.upper()}")
        archive.writestr("__MACOSX/dados/._A.shp", "litter")
        archive.writestr("dados/postos/A.cpg" if cpg else "../notes.txt", cpg or "")
    points = read_points(tmp_path / "a.zip")
    assert (points.codes, points.names, points.area_km2[0]) == (("007",), ("São JOSÉ",), 420)


def test_waypoints_are_taken_and_not_the_track(tmp_path):
    track = '<trk><trkseg><trkpt lat="-26" lon="-49"/><trkpt lat="-27" lon="-49"/></trkseg></trk>'
    (tmp_path / "a.gpx").write_text(
        f'<gpx version="1.1"><wpt lat="-26.9" lon="-49.6"/>{track}</gpx>'
    )
    assert read_points(tmp_path / "a.gpx").lonlat.tolist() == [[-49.6, -26.9]]
