"""L-moments, the GEV and the test of a region, against published figures and known laws."""

import numpy as np
import pytest
from scipy import stats

from regiotool.flows.floods.at_gauge import plausible_laws
from regiotool.flows.floods.l_moments import GEV, Kappa, LMoments
from regiotool.flows.floods.region import Heterogeneity, growth_curves

# Years, and L-CV, L-skewness and L-kurtosis times 10,000, of rain at 19 North Cascades gauges.
# From the worked example of J. R. M. Hosking's LMOMENTS package (IBM report RC20525).
CASCADES = """
98 59 90 61 65 86 78 72 67 99 49 61 69 73 70 66 59 74 82
1209 915 1124 1032 967 1328 1008 1143 1107 1179 1308 1119 1018 1025 1054 1174 1115 1003 1046
488 105 614 417 -134 -176 943 555 478 492 940 -429 435 182 -224 124 -346 446 128
1433 1569 1541 1429 1568 1206 1967 1210 1371 900 1273 927 1446 1047 1664 1317 1032 1450 1583
"""


def test_hoskings_worked_example_is_reproduced():
    table = np.array(CASCADES.split(), int).reshape(4, -1)
    years, ratios = table[0], table[1:] / 1e4
    law = Kappa.fit(*np.average(ratios, -1, years))
    assert list(vars(law).values()) == pytest.approx([0.9542, 0.1533, 0.1236, -0.2955], abs=1e-4)
    test = Heterogeneity.of(ratios, years)
    assert test.h == pytest.approx(0.62, abs=0.12)  # both come from 500 random regions
    assert test.verdict == "acceptably homogeneous"


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.1, 0.5])
def test_the_gev_recovers_scipys_law(shape):
    law = stats.genextreme(shape, 500, 150)
    found = GEV.fit(*LMoments.of(law.ppf((np.arange(200_000) + 0.5) / 200_000))[:3])
    assert found.flood([2, 100, 1000]) == pytest.approx(law.isf([0.5, 0.01, 0.001]), rel=2e-3)
    assert found.mean == pytest.approx(law.mean(), rel=1e-3)


@pytest.mark.parametrize("ratios", [(0.3, 0.2, 0.1), (0.2, -0.1, 0.05), (0.25, 0.17, 0.15)])
def test_the_kappa_has_the_ratios_that_it_was_fitted_to(ratios):
    sample = Kappa.fit(*ratios).quantile((np.arange(100_000) + 0.5) / 100_000)
    assert LMoments.of(sample) == pytest.approx((1, *ratios), abs=1e-3)


def test_missing_years_change_no_l_moment():
    assert LMoments.of([3, np.nan, 1, 10, 2, np.nan, 4]) == LMoments.of([1, 2, 3, 4, 10])


def test_a_records_interval_holds_the_true_flood_nine_times_in_ten():
    law, held = stats.genextreme(-0.1, 500, 200), []
    for seed, maxima in enumerate(law.rvs((250, 25), random_state=1)):
        low, high = np.quantile(plausible_laws(maxima, 200, seed).flood(100)[1:], [0.05, 0.95])
        held.append(low < law.isf(0.01) < high)
    assert 0.85 < np.mean(held) < 0.95


def test_rivers_that_differ_fail_the_test_and_widen_the_growth_curve():
    reduced = stats.genextreme(-0.05).rvs((20, 30), random_state=2)
    found = {}
    for name, scales in (("alike", np.full(20, 0.3)), ("unlike", np.linspace(0.1, 0.5, 20))):
        maxima = 1 + scales[:, None] * reduced
        test = Heterogeneity.of(np.array(LMoments.of(maxima)[1:]), np.full(20, 30))
        found[name] = test.h, np.std(growth_curves(maxima, test, 300, 0).flood(100))
    assert found["alike"][0] < 2 < 4 < found["unlike"][0]
    assert found["unlike"][1] > 2 * found["alike"][1]
