"""``sites`` and ``sample``."""

import geopandas
import pytest

from regiotool import Plant, Site, evaluate_site, evaluate_sites, open_atlas

PLANT = ("--head", 45, "--design-flow", 12)


def test_rows_keep_their_order_their_plant_and_their_text(run, table, rows, tmp_path):
    sites = table(
        code=["007", "=1+1", "sea", "odd", "swapped", "slip"],
        lat=[-26.9, -25.5, -27.0, -26.9, -49.55, -26.9],
        lon=[-49.55, -51.0, -45.0, -49.55, -26.9, -49.55],
        area_km2=[420, 20, 420, 420, 420, 420],
        head_m=["", 90, "", -3, "", "4o"],
        fid=["<b>x</b>", "b", "c", "d", "e", "f"],
    )
    outcome = run("sites", sites, *PLANT, "-o", tmp_path / "out.csv")
    assert outcome.status == 0
    assert "4 of 6 rows" in outcome.err
    first, second, *failed = rows(tmp_path / "out.csv")
    assert (first["code"], first["fid"], second["code"]) == ("007", "<b>x</b>", "'=1+1")
    for row, site, head_m in ((first, (-26.9, -49.55, 420), 45), (second, (-25.5, -51.0, 20), 90)):
        alone = evaluate_site(Site(*site), Plant(head_m, 12)).estimates["firm_energy_mw"]
        found = [float(row[f"firm_energy_mw{end}"]) for end in ("", "_low", "_high")]
        assert found == pytest.approx([alone.value, alone.low, alone.high])
    assert "Extrapolation" in second["warnings"]
    assert first["gauges"].startswith("83")
    for row, reason in zip(failed, ("km outside", "head_m", "swapped", "4o"), strict=True):
        assert row["firm_energy_mw"] == row["mean_flow_m3s"] == ""
        assert reason in row["error"]

    assert run("sites", sites, *PLANT, "-o", tmp_path / "out.gpkg").status == 0
    layer = geopandas.read_file(tmp_path / "out.gpkg", layer="sites")
    assert list(layer.code[:2]) == ["007", "=1+1"]
    assert layer.fid[0] == "<b>x</b>"
    assert layer.firm_energy_mw[0] == pytest.approx(float(first["firm_energy_mw"]))


def test_a_plant_object_and_portuguese_columns(table):
    columns = {"Latitude": [-26.9], "Longitude": [-49.55], "Área": [420], "Queda (m)": [90]}
    found = evaluate_sites(table(**columns), Plant(45, 12, 0.9)).table
    assert found["installed_power_mw"] == pytest.approx([9.81e-3 * 0.9 * 90 * 12])


def test_outputs_never_replace_inputs_and_hopeless_tables_are_refused(run, table, tmp_path):
    sites = table(lat=[10.0], lon=[10.0], area_km2=[5])
    assert "is an input" in run("sites", sites, "-o", sites, "--overwrite").err
    assert ".xlsx or .gpkg" in run("sites", sites, "-o", tmp_path / "out.docx").err
    assert "No row can be served" in run("sites", sites, "-o", tmp_path / "out.csv").err
    assert not (tmp_path / "out.csv").exists()


def test_a_polygon_narrows_the_interval(record_atlas, region):
    def widths(**given):
        found = evaluate_sites(region.gauges, atlas=record_atlas, **given).table
        ends = zip(found["mean_flow_m3s_high"], found["mean_flow_m3s_low"], strict=True)
        return [high / low for high, low in ends], found["warnings"]

    (with_polygon, quiet), (without, told) = widths(catchments=region.catchments), widths()
    assert all(narrow < wide for narrow, wide in zip(with_polygon, without, strict=True))
    assert all("no catchment polygon" in text for text in told)
    assert not any("no catchment polygon" in text for text in quiet)


def test_sample_reads_the_model_at_cell_centres_and_says_why_not(
    run, record_atlas, table, rows, tmp_path
):
    atlas = open_atlas(record_atlas.folder)
    lon, lat = atlas.projection.to_lonlat([555e3, 7015e3])[0]
    points = table(code=["in", "out"], lat=[lat, -20.0], lon=[lon, -50.0])
    assert run("sample", atlas.folder, points, "-o", tmp_path / "out.csv").status == 0
    inside, outside = rows(tmp_path / "out.csv")
    for name, value in atlas.local_values([[lon, lat]], ["mlt", "m", "q95", "nu"]).items():
        assert float(inside[name]) == pytest.approx(value[0], rel=1e-6)
        assert float(inside[f"{name}_error"]) > 0
    assert outside["mlt"] == ""
    assert "km outside" in outside["error"]


def test_a_site_and_an_atlas_from_the_terrain(run, real, table, rows, tmp_path):
    dem = real / "terrain" / "upper_iguacu_dem.tif"
    stations = geopandas.pd.read_csv(real / "ana_flow_stations.csv", dtype=str)
    wanted = ["65006075", "65009000", "65013000", "65017006", "65020000", "65025000", "65028000"]
    stations = stations[stations.Code.isin(wanted)].assign(mlt=[17, 18, 19, 20, 19, 18, 17])
    stations.to_csv(tmp_path / "gauges.csv", index=False)
    folder = tmp_path / "atlas"
    built = run("build", tmp_path / "gauges.csv", "--dem", dem, "--cell", 3000, "-o", folder)
    assert built.status == 0, built.err
    atlas = open_atlas(folder)
    assert sorted(atlas.gauges.catchments) == wanted
    assert atlas.model.drift.attributes == ("mean_elevation_m", "channel_slope_m_km")
    lon, lat = atlas.gauges.lonlat[5]
    found = run("site", "--lat", lat, "--lon", lon, "--dem", dem, "--atlas", folder, "--json").json
    assert found["area_km2"]["value"] == pytest.approx(atlas.gauges.area_km2[5], rel=0.05)
    assert found["delineation"]["moved_m"] < 3000
    assert "mean_elevation_m" in " ".join(found["assumptions"])
    sites = table("sites.csv", lat=[lat], lon=[lon])
    run("sites", sites, "--dem", dem, "--atlas", folder, "-o", tmp_path / "out.csv")
    mean_m3s = float(rows(tmp_path / "out.csv")[0]["mean_flow_m3s"])
    assert mean_m3s == pytest.approx(found["mean_flow_m3s"]["value"])
    moved_m = float(rows(tmp_path / "out.csv")[0]["moved_m"])
    assert moved_m == pytest.approx(found["delineation"]["moved_m"])
