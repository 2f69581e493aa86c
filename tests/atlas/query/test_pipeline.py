"""Rows of one query do not affect each other, and an answer names its atlas."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special

import regiotool as rt
from regiotool.atlas.fit.settings import RegionalDefaults
from regiotool.atlas.query.flow_models import FLOW_MODELS
from regiotool.atlas.store.stored_model import save_description, save_model
from regiotool.energy.flow_law import power_moments
from regiotool.energy.power_curve import Plants
from regiotool.flows.distributions.lognormal import Lognormal
from regiotool.messages import wording

FORMAT_1 = Path(__file__).parents[1] / "format1"
CURVE = ((0.3, 0.7), (0.5, 0.82), (0.8, 0.92), (1.0, 0.89))
SITE, PLANT = rt.Site(-26.9, -50.55, 420.0), rt.Plant(45, 12)


@pytest.mark.parametrize(("path", "model"), [(None, None), (None, "lognormal3"), (FORMAT_1, None)])
def test_each_row_of_a_mixed_table_is_its_own_site(path, model, monkeypatch):
    monkeypatch.setattr("regiotool.atlas.query.answering.SITES_A_CHUNK", 40)
    rng, count = np.random.default_rng(0), 43
    table = pd.DataFrame(
        rng.uniform((-26.92, -50.57, 100, 10, 1), (-26.88, -50.53, 900, 90, 30), (count, 5)),
        columns=["lat", "lon", "area_km2", "head_m", "design_flow_m3s"],
    ).assign(units=rng.integers(1, 4, count))
    table.loc[1, "lon"], table.loc[2, "area_km2"] = -40.0, np.nan
    atlas, assumptions = rt.open_atlas(path), rt.Assumptions(model)
    found = rt.evaluate_sites(table, {"efficiency_curve": CURVE}, atlas, assumptions).to_frame()
    assert np.flatnonzero(found.error != "").tolist() == [1, 2]
    for row in table.iloc[[0, 3, 38, -1]].itertuples():
        plant = rt.Plant(row.head_m, row.design_flow_m3s, units=row.units, efficiency_curve=CURVE)
        alone = rt.evaluate_site(rt.Site(row.lat, row.lon, row.area_km2), plant, atlas, assumptions)
        site_only = ["monthly_capped_energy_mw", "monthly_capping_overstatement_percent"]
        for key, cells in alone.to_frame().drop(site_only).iterrows():
            columns = found.loc[row.Index, [key, f"{key}_low", f"{key}_high"]]
            assert columns.tolist() == pytest.approx(cells.tolist(), rel=1e-7, nan_ok=True), key


def test_interpolated_moments_are_those_of_each_draw_alone():
    plants = [rt.Plant(40, design, units=2, efficiency_curve=CURVE) for design in (0.2, 10, 300)]
    rng = np.random.default_rng(0)
    m, d = rng.normal(2, 0.25, (3, 300)), rng.lognormal(-0.2, 0.15, (3, 300))
    together = np.array(power_moments(Plants(plants), Lognormal(m, d)))
    for row, plant in enumerate(plants):
        alone = power_moments(plant, Lognormal(m[row], d[row]))
        np.testing.assert_allclose(together[:, row], alone, rtol=1e-5)


@pytest.mark.parametrize("m", [2.0, 2.2, 2.4])
def test_the_variance_of_a_plant_whose_power_jumps_matches_a_sum_over_days(m):
    plant = rt.Plant(30, 2.7, units=3, min_flow_m3s=0.6075, head_loss_m=2)
    power = plant.power_mw(np.exp(m + 0.8 * special.ndtri((np.arange(400_000) + 0.5) / 400_000)))
    assert power_moments(plant, Lognormal(m, 0.8))[1] == pytest.approx(power.var(), rel=1e-3)


def test_the_help_lists_every_model():
    assert list(wording("flow_model")) == list(FLOW_MODELS)


def test_answers_name_their_atlas_and_leave_a_users_own_column():
    printed = rt.evaluate_site(SITE).to_json()
    assert (printed["atlas"], printed["period"]) == ("bicca", "1941-1998")
    table = rt.evaluate_sites(pd.DataFrame({"lat": [-26.9], "lon": [-50], "period": ["wet"]})).table
    assert [table[c][0] for c in ("atlas", "period", "atlas_period")] == [
        "bicca",
        "wet",
        "1941-1998",
    ]


def test_a_built_atlas_keeps_its_name_when_moved(record_atlas, tmp_path):
    moved = rt.open_atlas(shutil.copytree(record_atlas.folder, tmp_path / "elsewhere"))
    assert moved.name == record_atlas.folder.name
    first = rt.open_atlas(FORMAT_1)
    assert (first.name, first.model.defaults) == ("format1", RegionalDefaults())


def test_an_atlas_answers_with_the_regional_defaults_that_it_stores(tmp_path):
    atlas = rt.open_atlas()
    defaults = RegionalDefaults(correlations=(0.1,) * 4, correlation_sd=0.0)
    save_model(tmp_path, replace(atlas, model=replace(atlas.model, defaults=defaults)))
    save_description(tmp_path, atlas.description)
    found = rt.evaluate_site(SITE, PLANT, tmp_path).estimates["system_correlation"]
    assert found == rt.Estimate(0.1)
