import numpy as np
import pandas as pd
import pytest

from regiotool.errors import InputError
from regiotool.flows import capping


def test_the_ladder_follows_a_rivers_capped_mean_between_and_beyond_its_rungs():
    flows = np.random.default_rng(0).lognormal(-0.72, 1.2, 200_000)
    caps = np.geomspace(0.1, 300, 40)
    at_rungs, between = (
        [np.minimum(flows, cap).mean() for cap in each] for each in (capping.CAP_RATIOS, caps)
    )
    assert capping.along_ladder(caps, at_rungs, flows.mean()) == pytest.approx(between, rel=0.04)


def test_a_blank_rung_spoils_only_its_own_steps():
    found = capping.along_ladder([1.5, 2, 3], [np.nan, 5, 5], ladder=[1, 2, 4])
    np.testing.assert_allclose(found, [np.nan, 5, 5])


def test_the_fallback_tends_to_one_and_keeps_fc_a_share():
    f = np.geomspace(0.003, 1, 20)[:, None]
    assert capping.default_variance_ratio(1e6, f) == pytest.approx(1, abs=1e-4)
    assert np.all(f * capping.default_variance_ratio(capping.CAP_RATIOS, f) <= 1)


@pytest.mark.parametrize(("cap", "published"), [(0.5, 3.86), (1.0, 3.16), (1.5, 2.72), (3.0, 1.70)])
def test_biccas_fc_over_f_at_benedito_novo_is_within_the_fallbacks_scatter(cap, published):
    error = np.log(capping.default_variance_ratio(cap, 0.062) / published)
    assert abs(error) < capping.CapRelations().variance_ratio_log_sd(cap)


def test_the_default_correlation_and_its_scatter_hold_the_benchmarks_gauges(real):
    observed = pd.read_csv(real / "santa-catarina" / "scored_gauges.csv").system_correlation
    errors = observed - capping.default_system_correlation(1.0)
    assert 0.8 < np.mean(errors.abs() < 1.645 * capping.CapRelations().correlation_sd) < 0.98


@pytest.mark.parametrize(("cap", "f"), [(-1, 0.1), (1, 0), (1, 1.5)])
def test_an_impossible_cap_or_f_is_refused(cap, f):
    with pytest.raises(InputError):
        capping.default_variance_ratio(cap, f)
