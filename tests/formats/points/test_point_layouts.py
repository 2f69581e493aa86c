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


UTM_ROWS = "639000;7023000\n{};756428;7182770"
BOTH = [[-49.6, -26.908], [-54.45, -25.45]]


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [
        ("MC", "51", "57"),
        ("Meridiano central", "-51", "57°W"),
        ("Fuso UTM (SIRGAS)", "Fuso 22", "UTM 21S"),
        ("zone_number;zone_letter", "22;J", "21;J"),
        ("EPSG", "31982", "EPSG:31981"),
        ("srid", "", "31981"),
    ],
)
def test_any_column_that_tells_a_row_s_zone_is_heeded(tmp_path, column, first, second):
    (tmp_path / "a.csv").write_text(f"{column};x;y\n{first};{UTM_ROWS.format(second)}", "utf-8")
    points = read_points(tmp_path / "a.csv", "EPSG:31982")
    np.testing.assert_allclose(points.lonlat, BOTH, atol=1e-3)
    assert column.split(";")[0] in points.warnings[0]


@pytest.mark.parametrize("text", ["mc;x;y\n51;{}", "epsg;x;y\n31982;{}", "fuso;x;y\n22;{}"])
def test_a_row_whose_zone_cannot_be_read_has_no_position(tmp_path, text):
    (tmp_path / "a.csv").write_text(text.format(UTM_ROWS.format("98")))
    assert list(read_points(tmp_path / "a.csv", "EPSG:31982", lenient=True).problems) == [1]


@pytest.mark.parametrize(
    "text",
    [
        "Usina;Latitude do barramento;Longitude do barramento\nA;-26,908;-49,6",
        "Usinas\n\nnom_usina;val_latitude;val_longitude\nA;-26.908;-49.6",
        "lat;N/S;lon;E/W\n26.908;S;49.6;W",
        "lat;lon\n26g54m29s S;49°36'00 Oeste",
        "fuso;Coordenada UTM E;Coordenada UTM N\n22J;639000.00 m E;7023000.00 m S",
    ],
)
def test_one_place_as_reports_write_it(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    np.testing.assert_allclose(read_points(tmp_path / "a.csv").lonlat, BOTH[:1], atol=1e-3)


def test_the_dam_s_and_the_powerhouse_s_positions_are_not_chosen_between(tmp_path):
    (tmp_path / "a.csv").write_text("lat_eixo,lon_eixo,lat_cf,lon_cf\n-26.9,-49.6,-26.8,-49.5")
    with pytest.raises(InputError, match="lat_eixo, lon_eixo, lat_cf, lon_cf"):
        read_points(tmp_path / "a.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    ("schema", "area"),
    [("", "420.5"), ('<Schema id="s"><SimpleField name="area" type="float"/></Schema>', "420,5")],
)
def test_kml_that_is_not_quite_xml(tmp_path, encoding, schema, area):
    data = f'<SchemaData schemaUrl="#s"><SimpleData name="area">{area}</SimpleData></SchemaData>'
    pin = f"<Placemark><name>Três & Um</name><ExtendedData>{data}</ExtendedData>{PIN}</Placemark>"
    text = f'\n<?xml version="1.0" encoding="UTF-8"?><kml><Document>{schema}{pin}</Document></kml>'
    (tmp_path / "a.kml").write_text(text, encoding)
    points = read_points(tmp_path / "a.kml")
    assert (points.names, points.area_km2.tolist()) == (("Três & Um",), [420.5])


def test_a_kml_of_links_says_so(tmp_path):
    (tmp_path / "a.kml").write_text("<kml><NetworkLink><name>Rio</name></NetworkLink></kml>")
    with pytest.raises(InputError, match="only links"):
        read_points(tmp_path / "a.kml")


def test_waypoints_are_taken_and_not_the_track(tmp_path):
    track = '<trk><trkseg><trkpt lat="-26" lon="-49"/><trkpt lat="-27" lon="-49"/></trkseg></trk>'
    (tmp_path / "a.gpx").write_text(
        f'<gpx version="1.1"><wpt lat="-26.9" lon="-49.6"/>{track}</gpx>'
    )
    assert read_points(tmp_path / "a.gpx").lonlat.tolist() == [[-49.6, -26.9]]
