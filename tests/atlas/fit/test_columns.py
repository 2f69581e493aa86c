"""Columns as people name them: with units, and with names that mean something else here."""

import numpy as np
import pytest

from regiotool import InputError, Plant, Site, evaluate_site, evaluate_sites

QUICK = ("--method", "idw", "--cell", 40_000)
SITE = {"lat": [-26.9], "lon": [-49.55], "area_km2": [420]}


def without(columns, name):
    return {key: column for key, column in columns.items() if key != name}


@pytest.mark.parametrize(
    ("column", "per_litre", "of_the_basin"),
    [
        ("mlt (L/s/km²)", 1, False),
        ("mlt_l_s_km2", 1, False),
        ("mlt (mm/day)", 0.0864, False),
        ("MLT [mm/ano]", 31.5576, False),
        ("MLT (m³/s)", 1e-3, True),
        ("Qmlt_m3s", 1e-3, True),
        ("Vazão média (L/s)", 1, True),
        ("mean_flow_cfs", 0.0353147, True),
    ],
)
def test_a_stated_unit_of_mlt_is_converted(fitted, scatter, column, per_litre, of_the_basin):
    values = scatter["mlt"] * per_litre * (scatter["area_km2"] if of_the_basin else 1)
    atlas, warnings = fitted(without(scatter, "mlt") | {column: values}, "idw")
    assert atlas.gauges.columns["mlt"] == pytest.approx(scatter["mlt"], rel=1e-5)
    assert not warnings


def test_a_row_of_units_is_heeded(run, tmp_path):
    text = "code,lat,lon,area,mlt\n,deg,deg,km2,m3/s\nA,-27,-51,200,5\nB,-27,-50,400,10\n"
    (tmp_path / "gauges.csv").write_text(text)
    found = run("build", tmp_path / "gauges.csv", "-o", tmp_path / "atlas", *QUICK, "--json").json
    assert found["variables"]["mlt"]["low"] == pytest.approx(25)


def test_a_unit_that_cannot_be_converted_is_refused(fitted, scatter):
    rest = without(scatter, "mlt")
    with pytest.raises(InputError, match=r"unit of mlt \(MW\)"):
        fitted(rest | {"mlt (MW)": scatter["mlt"]})
    with pytest.raises(InputError, match="area_km2"):
        fitted(without(rest, "area_km2") | {"mlt_m3s": scatter["mlt"]})
    assert fitted(scatter | {"d (mm)": [90] * 20}, "idw")[0].names == ("mlt",)


def test_an_mlt_in_cubic_metres_that_does_not_say_so_is_noticed(fitted, scatter):
    columns = scatter | {"mlt": scatter["mlt"] * scatter["area_km2"] / 1000}
    assert "name the column mlt_m3s" in fitted(columns, "idw")[1]


def test_columns_that_are_passed_over_are_named(fitted, scatter):
    warnings = fitted(scatter | {"Anos": ["1941-1998"] * 20, "q95": [3] * 20}, "idw")[1]
    assert "line 2: Anos is not a number of years" in warnings
    assert "q95 is not mapped" in warnings


def test_dry_days_count_though_only_m_and_d_are_asked_for(fitted, scatter):
    columns = scatter | {"m": [2.8] * 20, "d": [0.9] * 20}

    def energy(**more):
        atlas = fitted(columns | more, "idw", variables=["m", "d"])[0]
        found = evaluate_site(Site(-26.7, -51.0, 500.0), Plant(45, 12), atlas)
        return found.estimates["mean_energy_mw"].value

    assert energy(dry_share=[0.4] * 20) == pytest.approx(0.6 * energy())


def test_a_variable_never_replaces_another_column(run, table, rows, scatter, tmp_path):
    names = ("mlt", "mlt_error", "error", "gauges", "area_km2", "lat")
    columns = scatter | {name: np.full(20, 7.0) for name in names[1:4]}
    atlas, out = tmp_path / "atlas", tmp_path / "out.csv"
    asked = [word for name in names for word in ("--variable", name)]
    assert run("build", table(**columns), "-o", atlas, *asked, *QUICK).status == 0
    points = table("points.csv", lat=[-26.7], lon=[-51.0], area_km2=[500])
    run("sample", atlas, points, "-o", out)
    (row,) = rows(out)
    assert (row["lat"], row["mapped_error"], row["mapped_mlt_error"]) == ("-26.7", "7.0", "7.0")
    assert 0 < float(row["mlt_error"]) < 7
    run("sites", points, "--atlas", atlas, "-o", out, "--overwrite")
    (row,) = rows(out)
    assert (row["lat"], row["area_km2"], row["error"]) == ("-26.7", "500.0", "")
    assert float(row["mapped_gauges"]) == pytest.approx(7)


@pytest.mark.parametrize(
    ("column", "value", "change"),
    [
        ("Head (ft)", 100, {"head_m": 30.48}),
        ("net_head_m", 10, {"head_m": 10}),
        ("design_flow_l_s", 900, {"design_flow_m3s": 0.9}),
        ("Vazão de projeto (m³/s)", 5, {"design_flow_m3s": 5}),
        ("Rendimento (%)", 90, {"efficiency": 0.9}),
        ("Vazão residual [L/s]", 800, {"residual_flow_m3s": 0.8}),
        ("upstream_storage_hm3", 9, {"upstream_storage_hm3": 9}),
    ],
)
def test_a_plants_columns_are_read_in_their_units(table, column, value, change):
    plant = {"head_m": 45, "design_flow_m3s": 12}
    batch = evaluate_sites(table(**SITE | {column: [value]}), plant)
    alone = evaluate_site(Site(-26.9, -49.55, 420), Plant(**plant | change))
    assert batch.table["firm_energy_mw"] == pytest.approx([alone.estimates["firm_energy_mw"].value])
    assert not any("not used" in warning for warning in batch.warnings)


@pytest.mark.parametrize("column", ["desing_flow_m3s", "Queda bruta (m)", "Vazão turbinada"])
def test_a_column_that_looks_like_a_plants_is_not_passed_over_in_silence(table, column):
    batch = evaluate_sites(table(**SITE | {column: [3], "cost": [1]}), Plant(45, 12))
    assert column in batch.warnings[0]
    assert "not used" in batch.warnings[0]


def test_minus_999_is_a_blank_unless_the_column_goes_that_low(fitted, scatter):
    columns = scatter | {"rain": [-999] + [1500] * 19, "depth": np.arange(20) * -111}
    atlas, warnings = fitted(columns, "idw", variables=["rain", "depth"])
    assert "Left out of rain, for want of a value: G0." in warnings
    assert atlas.gauges.columns["depth"][9] == -999
