"""ANA's raw exports against the papers' tables, and against figures computed independently."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from regiotool.flows import capping
from regiotool.flows.aggregate import complete_years
from regiotool.flows.network.network import Network, NetworkOptions
from regiotool.flows.record import Period
from regiotool.flows.statistics import record_statistics

PERIOD = Period(1977, 2006)


@pytest.fixture(scope="module")
def scored(real):
    return pd.read_csv(real / "santa-catarina" / "scored_gauges.csv", dtype={"code": str})


@pytest.fixture(scope="module")
def network(santa_catarina):
    records, gauges, energy = santa_catarina
    options = NetworkOptions(PERIOD, system_energy=energy)
    return Network(list(records.values()), gauges.lonlat, gauges.area_km2, options)


@pytest.mark.parametrize(
    ("code", "period", "area", "expected"),
    [
        ("71498000", Period(1941, 1999), 3654, (22.36, 1.210, 0.900)),
        ("73820000", Period(1961, 1991), 992, (25.56, 2.198, 0.661)),
        ("82350000", Period(1942, 2001), 796, (32.27, 1.415, 0.568)),
    ],
)
def test_biccas_table_3_2(santa_catarina, code, period, area, expected):
    record, options = santa_catarina[0][code], NetworkOptions(period, fill=False)
    table = Network([record], np.zeros((1, 2)), np.array([area]), options).statistics(full=False)
    found = [table.columns[name][0] for name in ("mlt", "cv", "r1")]
    assert found == pytest.approx(expected, rel=0.003)


def test_kerns_table_11(santa_catarina):
    found = record_statistics(santa_catarina[0]["70300000"].within(Period(1968, 1987)))
    assert (found.mean, found.mean * found.cv) == pytest.approx((28.82, 55.67), rel=0.003)


def test_observed_figures_are_the_benchmarks(network, scored):
    found = pd.DataFrame([asdict(network.observed(code)) for code in scored["code"]])
    np.testing.assert_allclose(found, scored[found.columns], rtol=0, atol=5.1e-5)


@pytest.fixture(scope="module")
def unfilled(santa_catarina, scored):
    """The 53 scored gauges, on their complete years alone."""
    records, _, energy = santa_catarina
    cut = [records[code].within(PERIOD) for code in scored["code"]]
    cut = [replace(record, values=complete_years(record, PERIOD)) for record in cut]
    options = NetworkOptions(PERIOD, fill=False, system_energy=energy)
    table = Network(cut, np.zeros((53, 2)), scored["area_km2"], options).statistics(full=False)
    return pd.DataFrame(table.columns, table.codes)


@pytest.mark.parametrize(
    ("cap", "median", "slope", "correlation"),
    [
        (0.3, 2.4, -0.88, 0.29),
        (0.5, 2.6, -0.60, 0.38),
        (1, 2.4, -0.45, 0.48),
        (1.5, 2.1, -0.42, 0.54),
        (2, 1.9, -0.41, 0.56),
        (3, 1.6, -0.39, 0.59),
        (5, 1.4, -0.34, 0.63),
    ],
)
def test_the_curves_over_the_cap(unfilled, cap, median, slope, correlation):
    ratio = unfilled[f"variance_ratio_{cap}"]
    assert ratio.median() == pytest.approx(median, abs=0.05)
    assert np.polyfit(np.log(unfilled["f"]), np.log(ratio), 1)[0] == pytest.approx(slope, abs=0.005)
    assert unfilled[f"correlation_{cap}"].median() == pytest.approx(correlation, abs=0.005)


def test_fc_over_f_at_benedito_novo(unfilled):
    found = [unfilled.loc["83660000", f"variance_ratio_{cap}"] for cap in (0.5, 1, 1.5, 3)]
    assert found == pytest.approx([3.79, 3.17, 2.75, 1.94], abs=0.005)


@pytest.mark.parametrize("cap", [0.5, 1, 2, 3])
def test_the_fallback_relation_and_its_scatter_hold_the_gauges(unfilled, cap):
    known = unfilled[["f", f"variance_ratio_{cap}"]].dropna()
    errors = np.log(known.iloc[:, 1] / capping.default_variance_ratio(cap, known["f"]))
    reach = 1.645 * capping.CapRelations().variance_ratio_log_sd(cap)
    assert abs(errors.median()) < 0.05
    assert 0.8 < np.mean(errors.abs() < reach) < 0.98


def test_withholding_a_donor_leaves_no_trace_of_it(network):
    whole = network.statistics(full=False)
    code = next(donors[0].code for donors in whole.donors.values() if donors)
    kept = [i for i, other in enumerate(network.codes) if other != code]
    records = [network.records[i] for i in kept]
    fresh = Network(records, network.lonlat[kept], network.area_km2[kept], network.options)
    fold = network.statistics([code], full=False)
    np.testing.assert_equal(fold.columns, fresh.statistics(full=False).columns)
