import numpy as np
import pytest

from regiotool.base.resources import DATA_DIR
from regiotool.formats.records.daily import read_record

EXAMPLES = DATA_DIR / "examples"
FLOWS = EXAMPLES / "flows.csv"
NETWORK = (EXAMPLES / "hidroweb.zip", "--gauges", EXAMPLES / "gauges.csv")
PLACE = ("--lat", -26.72, "--lon", -53.18, "--area", 500)


def test_energy_reads_the_transposed_record_and_scales_with_it(run, tmp_path):
    out = tmp_path / "site.csv"
    ratio = run("transpose", FLOWS, "--mean-flow", 3, "-o", out, "--json").json["ratio"]
    donor, site = (read_record(path).record for path in (FLOWS, out))
    assert site.start == donor.start
    np.testing.assert_allclose(site.values, donor.values * ratio, rtol=1e-5)
    at_site = run("energy", out, "--head", 30, "--design-flow", 3, "--json").json
    at_donor = run("energy", FLOWS, "--head", 30, "--design-flow", 3 / ratio, "--json").json
    assert at_site["mean_flow_m3s"]["value"] == pytest.approx(3, rel=1e-3)
    expected = at_donor["firm_energy_mw"]["value"] * ratio
    assert at_site["firm_energy_mw"]["value"] == pytest.approx(expected, rel=1e-4)


def test_gaps_stay_gaps_and_the_period_has_the_sites_mean(run, real, tmp_path):
    path, out = real / "santa-catarina/hidroweb/70300000.csv", tmp_path / "site.csv"
    assert run("transpose", path, "--mean-flow", 2, "-o", out).status == 0
    donor, site = (read_record(file).record.values for file in (path, out))
    assert np.isfinite(site).sum() == np.isfinite(donor).sum()
    result = run("transpose", path, "--mean-flow", 2, "--period", "1968-1987", "--json").json
    assert result["ratio"] == pytest.approx(2 / 28.86, rel=1e-3)


def test_the_nearest_like_gauge_is_suggested_and_the_mean_is_the_atlass(run):
    result = run("transpose", *NETWORK, *PLACE, "--json").json
    assert result["donor"]["code"] == result["suggested_donors"][0]["code"] == "99000001"
    assert result["donor"]["distance_km"] == pytest.approx(2.98, abs=0.01)
    site = run("site", *PLACE, "--json").json
    assert result["mean_flow_m3s"] == pytest.approx(site["mean_flow_m3s"], rel=1e-3)
    chosen = run("transpose", *NETWORK, *PLACE, "--gauge", "99000002", "--json").json
    assert chosen["donor"]["area_km2"] == 420


@pytest.mark.parametrize(
    ("site", "warning"),
    [
        (("--area", 500, "--runoff", 900), None),
        (("--area", 500, "--runoff", 500), "runoff depths differ much"),
        (("--area", 20, "--runoff", 900), "The donor drains 900 km²"),
        (("--mean-flow", 4), "could not be compared"),
    ],
)
def test_unlike_basins_warn(run, site, warning):
    result = run("transpose", FLOWS, "--gauge-area", 900, *site, "--json").json
    assert [warning in text for text in result["warnings"]] == ([True] if warning else [])


def test_an_atlas_without_records_suggests_what_to_fetch(run, tmp_path):
    place = ("--lat", -26.79, "--lon", -49.37, "--area", 600)
    result = run("transpose", *place, "--json").json
    assert result["suggested_donors"][0]["code"] == "83660000"
    assert result["donor"] is None
    refused = run("transpose", *place, "-o", tmp_path / "site.csv")
    assert refused.status == 2
    assert "83660000" in refused.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((FLOWS,), "mean flow is not known"),
        ((FLOWS, "--area", 40), "runoff is not known"),
        ((FLOWS, "--mean-flow", 0), "--mean-flow"),
        ((FLOWS, "--mean-flow", 1, "--area", -4), "--area"),
        ((FLOWS, "--mean-flow", 1, "--runoff", 500), "Give one of"),
        ((FLOWS, "--mean-flow", 1, "--gauge", "7"), "none of the records"),
        ((FLOWS, "--mean-flow", 1, "--period", "1800-1810"), "under a year"),
        ((FLOWS, "--mean-flow", 1, *NETWORK[1:]), "lists none"),
        ((*NETWORK, "--mean-flow", 1), "with --gauge"),
        (("--mean-flow", 1), "no daily records"),
    ],
)
def test_transpose_refuses(run, arguments, message):
    outcome = run("transpose", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
