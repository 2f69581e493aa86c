"""Generated daily flows keep a river's seasons, or name their loss."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import regiotool as rt
from regiotool.errors import InputError
from regiotool.formats.records.daily import read_record
from regiotool.stochastic.shot_noise.record_fit import fit_record

BARRA_DO_BUGRES = rt.Site(-15.0761, -57.1819, 9250)
BASIN = rt.KernBasin(None, 2.0, 1600, 4.5, "basalt")


def by_month(flows):
    return flows.groupby(flows.index.month).mean()


def river(ratio):
    """Shot noise whose February has ``ratio`` times the flow of its August."""
    model = rt.ShotNoise(b1=0.31, b2=0.021, theta1=93.86, theta2=8.40, nu=0.2)
    flows = rt.generate_daily(model, years=25, first_year=1981).to_frame()["flow_m3s"]
    return flows * ratio ** (
        np.cos(2 * np.pi * (flows.index.day_of_year.to_numpy() - 45) / 365) / 2
    )


def test_a_seasonal_record_keeps_its_months_and_its_variance():
    record = river(8)
    flows = rt.generate_daily(record, years=300, first_year=1700).to_frame()["flow_m3s"]
    assert by_month(flows).to_numpy() == pytest.approx(by_month(record).to_numpy(), rel=0.1)
    assert flows.std() == pytest.approx(record.std(), rel=0.1)


def test_a_river_without_seasons_gets_the_plain_fit():
    record = river(1)
    found = rt.generate_daily(record, years=25)
    assert found.monthly_factors is None
    assert found.model == fit_record(read_record(record).record).model


def test_the_paraguay_has_its_wet_and_dry_months(real):
    folder = real / "brazil" / "upper-paraguay"
    atlas = rt.build_atlas(
        None, rt.AtlasSources(folder / "stations.csv", [folder / "hidroweb.zip"])
    )
    record = read_record(folder / "hidroweb.zip", "66010000").record
    observed = by_month(pd.Series(record.values, pd.DatetimeIndex(record.dates)))
    flows = rt.generate_daily(BARRA_DO_BUGRES, years=100, atlas=atlas).to_frame()["flow_m3s"]
    assert by_month(flows).to_numpy() == pytest.approx(observed.to_numpy(), rel=0.25)


def test_the_bundled_atlas_gives_the_months_and_the_mean_of_site():
    found = rt.generate_daily(BARRA_DO_BUGRES, years=100)
    months = by_month(found.to_frame()["flow_m3s"])
    assert months[2] > 3 * months[9]
    mean_m3s = rt.evaluate_site(BARRA_DO_BUGRES).estimates["mean_flow_m3s"].value
    assert found.flows_m3s.mean() == pytest.approx(mean_m3s, rel=0.05)


@pytest.mark.parametrize("site", [rt.Site(-10, -55, 2000), rt.Site(-13, -45.5, 3000)])
def test_brazils_generated_flows_vary_as_its_maps_say(site):
    mapped = rt.open_atlas("brazil").at(site).values
    flows = rt.generate_daily(site, years=200).to_frame()["flow_m3s"]
    daily, annual = (q.std() / q.mean() for q in (flows, flows.resample("YE").mean()))
    assert daily == pytest.approx(mapped["cv"], rel=0.1)
    assert annual == pytest.approx(mapped["cv"] * mapped["f"] ** 0.5, rel=0.2)


def test_a_site_gives_kerns_basin_its_area_and_b2():
    site = rt.Site(-26.78, -49.37, 692)
    found = rt.generate_daily(BASIN, years=3, site=site)
    b2 = rt.generate_daily(site, years=3).model.b2
    assert (found.model, found.atlas) == (replace(BASIN, area_km2=692).model(b2), "bicca")
    with pytest.raises(InputError, match="area_km2"):
        rt.generate_daily(BASIN)
    with pytest.raises(InputError, match="KernBasin"):
        rt.generate_daily(site, site=site)
