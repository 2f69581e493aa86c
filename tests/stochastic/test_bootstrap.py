import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regiotool.errors import InputError
from regiotool.flows.record import TimeSeries
from regiotool.stochastic.bootstrap import Uncertainty, YearSample, draw_blocks, resample_years
from regiotool.stochastic.daily_resampling import refit_daily, resample_record
from regiotool.stochastic.scenarios import Generation, annual_models


@pytest.mark.parametrize("block_years", [1, 2, 5])
def test_the_first_and_last_years_are_drawn_as_often_as_any(block_years):
    blocks = draw_blocks(np.ones(10, bool), block_years, 100_000, np.random.default_rng(0))
    counts = np.bincount(blocks[blocks >= 0])
    assert counts == pytest.approx(counts.mean(), rel=0.03)


@given(st.lists(st.booleans(), min_size=8, max_size=40).filter(any), st.integers(1, 8))
def test_a_pseudo_record_has_the_records_size_and_only_real_pairs(present, block_years):
    present = np.array(present)
    observed = YearSample.observed(present)
    sample = resample_years(present, block_years, np.random.default_rng(0))
    assert (len(sample.years), len(sample.pairs)) == (len(observed.years), len(observed.pairs))
    assert set(sample.years) <= set(observed.years)
    assert set(sample.pairs) <= set(observed.pairs)


def test_samples_with_few_distinct_pairs_are_drawn_again():
    rng = np.random.default_rng(0)
    samples = [resample_years(np.ones(20, bool), 2, rng, distinct_pairs=12) for _ in range(100)]
    assert min(len(set(sample.pairs)) for sample in samples) == 12


@pytest.mark.parametrize(
    ("uncertainty", "sd", "correlation"),
    [  # Darú et al., table 3: the mean and the coefficient of variation over 1000 samples
        (Uncertainty("stedinger"), (230.2, 0.11), (0.30, 0.45)),
        (Uncertainty(block_years=2), (231.3, 0.09), (0.35, 0.39)),
        (Uncertainty(block_years=3), (231.6, 0.10), (0.34, 0.35)),
        (Uncertainty(block_years=6), (232.8, 0.10), (0.33, 0.32)),
    ],
)
def test_furnas_parameters_spread_as_published(furnas, uncertainty, sd, correlation):
    plan = Generation(1000, 1, margin="normal", uncertainty=uncertainty)
    models = annual_models(furnas.mean(axis=1), plan)
    means, sds, correlations = np.array([(m.mean, m.sd, m.correlation) for m in models]).T
    assert 0.035 < means.std() / means.mean() < 0.055
    assert sds.mean() == pytest.approx(sd[0], rel=0.02)
    assert sds.std() / sds.mean() == pytest.approx(sd[1], abs=0.02)
    assert correlations.mean() == pytest.approx(correlation[0], abs=0.03)
    assert correlations.std() / correlations.mean() == pytest.approx(correlation[1], abs=0.07)


def test_blocks_that_understate_the_spread_are_named():
    assert Uncertainty().review(30) == ()
    assert "ignore persistence" in Uncertainty(block_years=1).review(30)[0]
    assert "much alike" in Uncertainty(block_years=10).review(30)[0]
    with pytest.raises(InputError, match="longer than the record"):
        Uncertainty(block_years=31).review(30)


def numbered_record():
    """Ten years, of which 2005 is missing, in which each day holds its year."""
    days = np.arange("2001-01-01", "2011-01-01", dtype="datetime64[D]")
    years = days.astype("datetime64[Y]").astype(int) + 1970.0
    return TimeSeries("x", days[0], np.where(years == 2005, np.nan, years))


@pytest.mark.parametrize("block_years", [1, 2, 4])
def test_a_daily_pseudo_record_joins_only_days_that_were_neighbours(block_years):
    pseudo = resample_record(numbered_record(), block_years, np.random.default_rng(block_years))
    steps = np.diff(pseudo.values)
    assert set(steps[np.isfinite(steps)]) <= {0, 1}
    assert {str(day)[5:] for day in pseudo.dates[1:][steps == 1]} <= {"01-01"}
    assert round(np.isfinite(pseudo.values).sum() / 365.25) == 9


@pytest.mark.parametrize("method", ["bootstrap", "stedinger"])
def test_each_daily_series_gets_a_model_of_its_own(method):
    def refit():
        return refit_daily(
            numbered_record(),
            lambda record: np.nanmean(record.values),
            lambda mean, days, rng: mean + rng.standard_normal(days),
            Uncertainty(method),
            count=100,
            seed=3,
        )[0]

    means = refit()
    assert means == refit()
    assert len(set(means)) > 30
    assert np.mean(means) == pytest.approx(np.nanmean(numbered_record().values), abs=0.35)
