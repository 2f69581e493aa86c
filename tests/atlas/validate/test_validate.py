from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from regiotool import (
    Assumptions,
    AtlasSources,
    InputError,
    RecordSettings,
    evaluate_sites,
    validate_atlas,
)
from regiotool.atlas.validate.cross_validation import plan_folds
from regiotool.workflows.atlas.build import prepare_atlas

ONE_BY_ONE = ["leave-one-out"]


@pytest.mark.parametrize(("model", "max_area_km2"), [(None, 420), ("shot-noise", 180)])
def test_a_row_is_what_sites_gives_on_an_atlas_built_without_the_gauge(
    record_atlas, region, tmp_path, model, max_area_km2
):
    found = validate_atlas(record_atlas, schemes=ONE_BY_ONE, model=model, max_area_km2=max_area_km2)
    row = {key: column[0] for key, column in found.table.items()}
    gauges = pd.read_csv(region.gauges, dtype=str)
    gauges[gauges.code != row["code"]].to_csv(tmp_path / "others.csv", index=False)
    gauges[gauges.code == row["code"]].to_csv(tmp_path / "site.csv", index=False)
    without = prepare_atlas(replace(region, gauges=tmp_path / "others.csv"))[0]
    plant = {"head_m": 1.0, "design_flow_m3s": row["mean_flow_m3s_observed"], "efficiency": 1.0}
    again = evaluate_sites(
        tmp_path / "site.csv", plant, without, Assumptions(model), catchments=region.catchments
    ).table
    for end in ("", "_low", "_high"):
        assert row[f"mean_flow_m3s{end}"] == pytest.approx(
            again[f"mean_flow_m3s{end}"][0], rel=1e-7
        )
        firm_m3s = again[f"firm_energy_mw{end}"][0] / 9.81e-3
        assert row[f"firm_flow_m3s{end}"] == pytest.approx(firm_m3s, rel=1e-6)


def test_a_gauges_own_value_cannot_reach_its_prediction(fitted, scatter):
    def left_out(columns):
        smallest = scatter["area_km2"].min()
        found = validate_atlas(fitted(columns)[0], schemes=ONE_BY_ONE, max_area_km2=smallest)
        return [found.table[f"mean_flow_m3s{end}"][0] for end in ("", "_low", "_high", "_observed")]

    tripled = scatter["mlt"] * np.where(scatter["area_km2"] == scatter["area_km2"].min(), 3, 1)
    before, after = left_out(scatter), left_out(scatter | {"mlt": tripled})
    assert after == pytest.approx([*before[:3], 3 * before[3]], rel=1e-9)


def test_schemes_withhold_the_gauge_its_river_or_its_block(fitted, scatter):
    atlas, _ = fitted(scatter | {"river": ["Negro", "negro ", *[""] * 18]}, "idw")
    plan = plan_folds(atlas, [0, 5], ["leave-one-out", "nested", "block"], None)
    withheld = {served: rows for rows, each in plan.items() for served in each}
    assert withheld["leave-one-out", 0] == (0,)
    assert withheld["nested", 0] == (0, 1)
    assert withheld["nested", 5] == (5,)
    assert 0 in withheld["block", 0]
    assert len(withheld["block", 0]) in (2, 3)


def test_the_command_prints_methods_and_baselines_and_writes_rows(run, rows, table, scatter):
    gauges = table(**scatter)
    folder, output = gauges.parent / "atlas", gauges.parent / "out.csv"
    run("build", gauges, "-o", folder, "--method", "idw", "--cell", 20_000)
    found = run("validate", folder, "--json", "-o", output, "--plots", folder.parent / "plots").json
    assert {"thiessen", "idw", "kriging", "disc-kriging", "chosen"} <= set(found["methods"]["mlt"])
    scores = {(s["scheme"], s["predictor"]): s for s in found["scores"]}
    own, nearest = scores["leave-one-out", "atlas"], scores["leave-one-out", "nearest-gauge"]
    stored = found["methods"]["mlt"]
    assert own["mean_error_percent"] == pytest.approx(stored["idw"]["mean_absolute_error_percent"])
    assert own["r2"] == pytest.approx(stored["idw"]["r2"])
    assert nearest["bias_percent"] == pytest.approx(
        scores["leave-one-out", "thiessen"]["bias_percent"]
    )
    assert scores["block", "atlas"]["mean_error_percent"] > own["mean_error_percent"]
    observed = [float(row["mean_flow_m3s_observed"]) for row in rows(output)]
    assert observed == pytest.approx(scatter["mlt"] * scatter["area_km2"] / 1000)
    assert (folder.parent / "plots" / "observed_predicted.png").is_file()
    assert "nearest-gauge" in run("validate", folder, "--folds", 2).out


def test_any_variable_is_validated(fitted, scatter):
    scatter["zinc"] = scatter.pop("mlt")
    found = validate_atlas(fitted(scatter, "idw", variables=["zinc"])[0], folds=4)
    assert found.table["zinc_observed"] == pytest.approx(scatter["zinc"])
    assert found.scores[0].r2 > 0.5
    assert "4 groups" in found.warnings[0]


@pytest.mark.parametrize("arguments", [{"folds": 1}, {"schemes": ["random"]}, {"min_years": 500}])
def test_bad_options_are_refused(arguments):
    with pytest.raises(InputError, match=f"`{next(iter(arguments))[:5]}"):
        validate_atlas(**arguments)


def test_the_santa_catarina_benchmark(real):
    folder = real / "santa-catarina"
    system = real / "power-sector" / "south_southeast_inflow_energy.csv"
    sources = AtlasSources(
        folder / "gauges.csv",
        [folder / "hidroweb"],
        RecordSettings("1977-2006", system_energy=system),
        folder / "catchments.gpkg",
        covariates={"rain": folder / "annual_rain_mm.tif"},
    )
    atlas = prepare_atlas(sources)[0]
    table = validate_atlas(atlas, schemes=ONE_BY_ONE, min_years=20, max_area_km2=5000).table
    found = pd.DataFrame(table).set_index("code")
    scored = pd.read_csv(folder / "scored_gauges.csv", dtype={"code": str}).set_index("code")
    assert list(found.index) == list(scored.index)
    for key in ("mean_flow_m3s", "firm_flow_m3s"):
        assert list(found[f"{key}_observed"]) == pytest.approx(list(scored[key]), rel=1e-3)
        assert (found[key] / scored[key] - 1).abs().mean() <= 0.125
    held = scored.firm_flow_m3s.between(found.firm_flow_m3s_low, found.firm_flow_m3s_high)
    assert 0.82 <= held.mean() <= 0.97
