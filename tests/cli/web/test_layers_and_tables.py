"""The map's layers and the tables of sites agree with the atlas and with `sites`."""

import io
import re
import shutil
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import shapely

import regiotool
from regiotool.web.atlases import AtlasPool
from regiotool.web.views.words import labels

SITE = {"lat": -26.9, "lon": -49.55, "area": 420, "head": 45}


def upload(client, content, name="sites.csv", **choices):
    return client.post("/page/tables", files={"table": (name, content)}, data=choices)


def test_a_points_band_is_that_of_the_atlass_value(client):
    layer, atlas = client.get("/page/layer?atlas=bicca&layer=mlt").json(), regiotool.open_atlas()
    points = np.random.default_rng(0).uniform(atlas.bounds[:2], atlas.bounds[2:], (600, 2))
    values = atlas.local_values(points, ["mlt"])["mlt"]
    limits = np.array(layer["legend"]["limits"], dtype=float)
    clear = np.isnan(values) | (np.abs(values[:, None] - limits).min(axis=1) > 0.3)
    drawn = np.full(len(points), -1)
    for band in layer["bands"]:
        inside = shapely.contains_xy(shapely.geometry.shape(band["geometry"]), points)
        drawn[inside] = layer["legend"]["colours"].index(band["properties"]["colour"])
    expected = np.where(np.isnan(values), -1, np.searchsorted(limits, values))
    assert len(set(expected)) > 4
    assert drawn[clear].tolist() == expected[clear].tolist()
    assert {line["properties"]["level"] for line in layer["isolines"]} == set(limits)


def test_a_bundled_layers_geotiff_holds_the_atlass_values(client):
    atlas = regiotool.open_atlas()
    with rasterio.open(
        io.BytesIO(client.get("/files/layer.tif?atlas=bicca&layer=cv").content)
    ) as tif:
        cell = tif.index(*atlas.projection.to_xy([-50.5, -26.0])[0])
        centre, value = atlas.projection.to_lonlat(tif.xy(*cell)), tif.read(1)[cell]
        assert tif.crs == atlas.projection.crs
    assert value == pytest.approx(atlas.local_values(centre, ["cv"])["cv"][0], rel=1e-6)


def test_an_atlas_of_ones_own_is_served_with_its_rasters(serving, run):
    folder = Path(__file__).parents[2] / "atlas" / "format1"
    client, atlas = serving(folder), regiotool.open_atlas(folder)
    assert (
        len(re.findall("<option", client.get("/").text.split('id="atlas"')[1].split("</sel")[0]))
        == 3
    )
    raster = folder / atlas.description["variables"]["mlt"]["raster"]
    assert client.get("/files/layer.tif?layer=mlt").content == raster.read_bytes()
    assert client.get("/page/layer?layer=mlt").json()["bands"]
    assert len(client.get("/page/places").json()["gauges"]) == len(atlas.gauges)
    lon, lat = atlas.gauges.lonlat.mean(axis=0)
    query = {"lat": lat, "lon": lon, "area": 300, "head": 20}
    printed = run("site", "--json", "--atlas", folder, *(f"--{k}={v}" for k, v in query.items()))
    assert client.get("/api/site", params=query).text == printed.out
    assert client.get("/page/site", params=query).status_code == 200


def test_a_loaded_table_is_what_sites_writes_and_its_rows_open_with_the_same_figures(
    client, run, tmp_path
):
    table = tmp_path / "sites.csv"
    table.write_text(
        "nome;lat;lon;area_km2;queda_bruta_m;potencia_kw;turbina;vazao_remanescente\n"
        "A;-26,9;-49,55;420,5;45;3000;auto;50% Q95\nB;-27,1;-51,1;850;28;;;1,5\n",
        encoding="utf-8",
    )
    view = upload(client, table.read_bytes(), atlas="brazil").json()
    assert run("sites", table, "--atlas=brazil", "-o", tmp_path / "out.csv").status == 0
    written = pd.read_csv(tmp_path / "out.csv")
    given = pd.read_csv(io.BytesIO(client.get(f"/files/tables/{view['token']}.csv").content))
    pd.testing.assert_frame_equal(*(each.drop(columns="warnings") for each in (given, written)))
    opened = [
        client.get("/api/site", params=parse_qsl(pin["query"])).json() for pin in view["pins"]
    ]
    firm_mw = [answer["firm_energy_mw"]["value"] for answer in opened]
    assert firm_mw == pytest.approx(written.firm_energy_mw.tolist(), rel=1e-9)


def test_kept_sites_download_with_their_figures_and_load_again(client, tmp_path):
    queries = [
        SITE | {"name": "=1+1", "design_ratio": 1.5, "residual_flow": "50% Q95", "atlas": "brazil"},
        SITE | {"name": "B", "installed_power": 3, "residual_flow": 1.125, "atlas": "brazil"},
        {"name": "At sea", "lat": -27, "lon": -40},
    ]
    content = client.post("/files/kept.xlsx", data={"site": list(map(urlencode, queries))}).content
    name = openpyxl.load_workbook(io.BytesIO(content)).active["A2"]
    assert (name.value, name.data_type) == ("=1+1", "s")
    kept = pd.read_excel(io.BytesIO(content), engine="openpyxl")
    firm_mw = [
        client.get("/api/site", params=q).json()["firm_energy_mw"]["value"] for q in queries[:2]
    ]
    assert kept.firm_energy_mw[:2].tolist() == pytest.approx(firm_mw, rel=1e-12)
    assert "outside this atlas" in kept.error[2]
    package = client.post("/files/kept.gpkg", data={"site": list(map(urlencode, queries))}).content
    (tmp_path / "kept.gpkg").write_bytes(package)
    assert (
        geopandas.read_file(tmp_path / "kept.gpkg", layer="sites").residual_flow_m3s[1] == "1.125"
    )
    token = upload(client, content, "kept.xlsx").json()["token"]
    again = pd.read_csv(io.BytesIO(client.get(f"/files/tables/{token}.csv").content))
    assert again.firm_energy_mw[:2].tolist() == pytest.approx(firm_mw, rel=1e-9)


@pytest.mark.parametrize(
    ("content", "choices", "status", "told"),
    [
        (b"a,b\n1,2\n", {}, 400, "mine.csv has no columns lat and lon"),
        (b"", {}, 400, "mine.csv"),
        (b"x,y\n644000,7024000\n", {}, 400, "Coordinate system"),
        (b"x,y\n644000,7024000\n", {"crs": "+init=a/file"}, 400, "must be a code"),
        (b"lat,lon\n" + b"-26.9,-49.5\n" * 2001, {}, 400, "2001 sites"),
        (b'{"type": "FeatureCollection", "features": []}', {}, 400, "not a table"),
        (b"\xef\xbb\xbf <kml></kml>", {}, 400, "not a table"),
        (bytes(5 * 2**20 + 1), {}, 413, "limit of 5 MB"),
    ],
)
def test_a_bad_upload_is_refused_by_its_own_name(client, content, choices, status, told):
    response = upload(client, content, "../folder/mine.csv", **choices)
    assert response.status_code == status
    assert told in response.json()["error"]
    assert "regiotool-" not in response.text


def test_a_table_in_utm_is_read_with_its_system_and_only_the_last_tables_are_held(client):
    content = b"x,y,area_km2\n644000,7024000,420\n"
    views = [upload(client, content, crs="EPSG:31982", atlas="bicca").json() for _ in range(5)]
    assert views[0]["pins"][0]["at"] == pytest.approx([-26.9, -49.55], abs=0.01)
    held = [client.get(f"/page/tables/{view['token']}").status_code for view in views]
    assert held == [400, 200, 200, 200, 200]


@pytest.mark.parametrize("atlas", ["brazil", "bicca"])
def test_the_portuguese_page_has_no_english(client, atlas):
    query = SITE | {"atlas": atlas, "turbine": "auto", "lang": "pt"}
    html = (
        client.get("/", params=query).text + client.get("/page/site", params=query).json()["html"]
    )
    text = re.sub(r"(?s)<script.*?</script>|<[^>]*>", " ", html)
    assert not re.findall(r"\b(?:the|of|and|with|flow|energy|mean|to)\b", text, re.IGNORECASE)
    assert not re.findall(r"\d\.\d", re.sub(r"CC BY 4\.0", "", text))


def test_every_label_has_both_languages_and_is_used():
    folder = Path(regiotool.__file__).parent / "web"
    files = (path for end in ("py", "js", "html") for path in folder.rglob(f"*.{end}"))
    used = set(re.findall(r"\w+", " ".join(path.read_text("utf-8") for path in files)))
    assert all(set(texts) == {"en", "pt"} for texts in labels().values())
    used |= {"atlas_bicca", "atlas_brazil", *(f"{key}_help" for key in used)}
    assert [key for key in labels() if key not in used] == []


@pytest.mark.parametrize(("lat", "lon"), [(-7.5, -38.5), (-3.0, -62.0)], ids=["dry", "wet"])
def test_charts_stay_in_their_frame(client, lat, lon):
    html = client.get("/page/site", params=SITE | {"lat": lat, "lon": lon}).json()["html"]
    shapes = re.findall(r'points="([^"]+)"', html)
    points = np.array([pair.split(",") for shape in shapes for pair in shape.split()], dtype=float)
    assert html.count("<svg") == 3
    assert ((points >= (42, 22)) & (points <= (388, 182))).all()


def test_an_atlass_attributes_are_fields_and_a_rebuilt_atlas_is_not_mixed_with_the_old(
    serving, run, tmp_path
):
    rng = np.random.default_rng(0)
    gauges = pd.DataFrame({"lat": rng.uniform(-27, -26, 20), "lon": rng.uniform(-50, -49, 20)})
    gauges["rain_mm"], gauges["name"] = rng.uniform(1200, 2000, 20), "<i>Rio</i>"
    gauges["mlt"] = gauges.rain_mm / 70 * rng.lognormal(0, 0.03, 20)
    sources, folder = regiotool.AtlasSources(gauges, attributes=["rain_mm"]), tmp_path / "own"
    regiotool.build_atlas(folder, sources, maps=regiotool.MapSettings(cell_m=20e3))
    client, query = serving(folder), {"lat": -26.5, "lon": -49.5, "area": 100}
    assert 'name="attribute.rain_mm"' in client.get("/").text
    options = [f"--{name}={value}" for name, value in query.items()]
    printed = run("site", "--json", "--atlas", folder, "--attribute=rain_mm=1900", *options).out
    query["attribute.rain_mm"] = 1900
    assert client.get("/api/site", params=query).text == printed
    assert "&lt;i&gt;Rio" in client.get("/page/site", params=query | {"head": 9}).json()["html"]
    refused = client.get("/page/site", params=query | {"attribute.rain_mm": "wet"}).json()
    assert refused["field"] == "attribute.rain_mm"

    pool = AtlasPool(folder)
    shutil.rmtree(folder)
    shutil.copytree(Path(__file__).parents[2] / "atlas" / "format1", folder)
    with pool.lend(None), pytest.raises(regiotool.AtlasError, match="was rebuilt"), pool.lend(None):
        pass
