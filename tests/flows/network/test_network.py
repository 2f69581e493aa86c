from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from regiotool.errors import InputError
from regiotool.flows.network.columns import mapping_columns
from regiotool.flows.network.neighbours import flag_far_from_neighbours, nearest_gauges
from regiotool.flows.network.network import Network, NetworkOptions
from regiotool.flows.record import Period

PERIOD = Period(1990, 2001)
DAYS = 4383


def network(records, areas=None, nested=None, **options):
    lonlat = np.array([(-50 + 0.1 * i, -27.0) for i in range(len(records))])
    areas = np.full(len(records), 500.0) if areas is None else np.array(areas, dtype=float)
    return Network(records, lonlat, areas, NetworkOptions(**{"period": PERIOD} | options), nested)


def blank(record, start, stop=None):
    values = record.values.copy()
    values[start:stop] = np.nan
    return replace(record, values=values)


def dried(record, share):
    floor = np.quantile(record.values, share)
    return replace(record, values=np.maximum(record.values - floor, 0))


def lenders(table, code="a"):
    return [(donor.code, donor.days) for donor in table.donors[code]]


def test_a_proportional_donor_restores_the_whole_record(river):
    whole = river()
    table = network([blank(whole, 2000), river("b", scale=70)]).statistics()
    (donor,) = table.donors["a"]
    assert (donor.code, donor.days, donor.ratio) == ("b", DAYS - 2000, pytest.approx(1 / 7))
    assert table.columns["mlt"][0] == pytest.approx(whole.values.mean() * 1000 / 500)
    assert table.columns["f"][0] == pytest.approx(table.columns["f"][1])
    assert table.columns["years"].tolist() == [2000 / 365.25, 12]
    assert table.columns["filled_days"].tolist() == [DAYS - 2000, 0]


def test_the_same_river_comes_first_then_the_best_correlated(river):
    records = [blank(river(), 3000), blank(river("far", seed=2, noise=0.4), 4000), river("like")]
    assert lenders(network(records).statistics()) == [("like", DAYS - 3000)]
    nested = np.zeros((3, 3), bool)
    nested[1, 0] = True
    table = network(records, nested=nested).statistics()
    assert lenders(table) == [("far", 1000), ("like", DAYS - 4000)]


def test_unfit_donors_lend_nothing(river):
    unrelated = replace(river("b"), values=river().values[::-1])
    seasonal = dried(river("c"), 0.2)
    barely_overlapping = blank(river("d"), 0, 2000)
    table = network([blank(river(), 2400), unrelated, seasonal, barely_overlapping]).statistics()
    assert lenders(table) == []
    assert table.columns["missing_days"][0] == DAYS - 2400
    assert any("want of a donor" in text and "a, d." in text for text in table.warnings)


def test_a_filled_day_is_never_lent_on(river):
    records = [blank(river(), 2000), blank(river("b"), 3000), blank(river("c"), 0, 2000)]
    table = network(records).statistics()
    assert lenders(table, "b") == [("c", DAYS - 3000)]
    assert lenders(table) == [("b", 1000)]


def test_without_filling_the_gaps_stay(river):
    gappy = blank(river(), 3000)
    table = network([gappy, river("b")], fill=False).statistics()
    assert table.columns["mlt"][0] == pytest.approx(2 * np.nanmean(gappy.values))
    assert table.donors == {"a": (), "b": ()}


def test_every_dropped_gauge_has_its_reason(river):
    records = [river(), river("b"), river("c", years=4), river("d", scale=0), river("e", years=5)]
    table = network([*records, blank(river("f"), 0)], [9, np.nan, 9, 9, 9, 9]).statistics()
    assert (table.codes, table.rows.tolist()) == (("a", "e"), [0, 4])
    assert table.dropped == {"b": "no area", "c": "too short", "d": "always dry", "f": "too short"}
    assert [text.split(": ")[1] for text in table.warnings[:3]] == ["b.", "c, f.", "d."]


def test_with_no_gauge_left_the_message_says_where_the_records_lie(river):
    with pytest.raises(InputError, match=r"lie in 1990-2001.*`period`"):
        network([river()], period=Period(1950, 1960)).statistics()


def test_the_default_period_is_where_half_the_gauges_observe(river):
    records = [river("a", 30, first_year=1970), river("b"), river("c")]
    assert network(records, period=None).statistics(full=False).period == PERIOD
    alone = network(records, period=None).statistics(["b", "c"], full=False)
    assert alone.period == Period(1970, 1999)


@pytest.fixture(scope="module")
def region(river):
    rng = np.random.default_rng(4)
    records = [river(f"g{i}", years=12 if i < 2 else 9, seed=i + 1) for i in range(5)]
    records = [blank(record, start := rng.integers(3000), start + 200) for record in records]
    energy = dict(zip(range(1990, 2002), rng.random(12), strict=True))
    options = NetworkOptions(system_energy=energy)
    return Network(records, rng.random((5, 2)), np.full(5, 400), options, rng.random((5, 5)) < 0.2)


@settings(max_examples=12)
@given(st.sets(st.integers(0, 4), max_size=3))
def test_a_fold_is_bit_for_bit_a_network_that_never_had_those_gauges(region, withheld):
    kept = [i for i in range(5) if i not in withheld]
    fold = region.statistics([region.codes[i] for i in withheld])
    fresh = Network(
        [region.records[i] for i in kept],
        region.lonlat[kept],
        region.area_km2[kept],
        region.options,
        region.nested[np.ix_(kept, kept)],
    ).statistics()
    for field in ("codes", "period", "donors", "dropped", "warnings"):
        assert getattr(fold, field) == getattr(fresh, field)
    np.testing.assert_equal(fold.columns, fresh.columns)


def test_the_mapping_columns_are_those_of_the_full_table(region):
    short, full = region.statistics(full=False).columns, region.statistics().columns
    assert len(short) < len(full)
    np.testing.assert_equal(short, {name: full[name] for name in short})


@pytest.mark.parametrize("start_month", [1, 10])
def test_month_columns_are_calendar_months_over_the_mean(river, start_month):
    period = Period(1990, 2000, start_month)
    record = river().within(period)
    row = mapping_columns(record, period, None)
    months = record.dates.astype("datetime64[M]").astype(int) % 12 + 1
    for month in range(1, 13):
        expected = record.values[months == month].mean() / record.values.mean()
        assert row[f"month_{month}"] == pytest.approx(expected)


def test_capped_columns_follow_their_definitions_in_water_years(river):
    record, period = river(), Period(1990, 2000, 10)
    flows = record.within(period).values
    years = np.split(
        np.minimum(flows / flows.mean(), 1.5),
        (period.year_starts[1:-1] - period.year_starts[0]).astype(int),
    )
    annual = np.array([year.mean() for year in years])
    energy = dict(zip(range(1990, 2001), -annual, strict=True))
    columns = network([record], period=period, system_energy=energy).statistics().columns
    assert columns["capped_mean_1.5"] == pytest.approx(np.concatenate(years).mean())
    assert columns["capped_sd_1.5"] == pytest.approx(annual.std(ddof=1))
    assert columns["correlation_1.5"] == pytest.approx(-1)
    assert -1 < columns["correlation"] < -0.8


def test_a_cap_under_every_flow_leaves_no_variance(river):
    steady = replace(river(), values=river().values + 100)
    columns = network([steady]).statistics().columns
    assert columns["capped_sd_0.5"] == 0
    assert np.isnan(columns["variance_ratio_0.5"])


def test_a_river_that_runs_dry_has_every_statistic(river):
    table = network([blank(dried(river(), 0.4), 3000), dried(river("b"), 0.4)]).statistics()
    row = {name: column[0] for name, column in table.columns.items()}
    assert (row["q95"], row["q7_10"], row["missing_days"]) == (0, 0, 0)
    assert row["dry_share"] == pytest.approx(0.4, abs=0.001)
    assert np.isfinite([row[name] for name in ("m", "d", "f", "ln2_ppcc", "ln3_moments_d")]).all()


def test_doubtful_records_are_named(river):
    constant = replace(river("flat"), values=np.full(DAYS, 12.3))
    month = river().dates.astype("datetime64[M]").astype(int) % 12
    no_summer = replace(river("winter"), values=np.where(month < 3, np.nan, river().values))
    stepped = replace(river("step"), values=river().values * np.where(np.arange(DAYS) < 2191, 1, 2))
    text = " ".join(network([constant, no_summer, stepped], fill=False).statistics().warnings)
    assert "never changes at: flat." in text
    assert "every statistic, at: winter." in text
    assert "annual flows at: step." in text


def test_a_drifting_record_is_the_inconsistent_one(river):
    drift = np.repeat(np.linspace(0, 1, 12), np.diff(PERIOD.year_starts).astype(int))
    drifting = replace(river("x"), values=river().values * np.exp(drift))
    records = [drifting, *(river(code) for code in "abcd"), river("short", years=7)]
    found = network(records).statistics(full=False).columns["inconsistency"]
    expected = [np.linspace(0, 1, 12).std(ddof=1), 0, 0, 0, 0, np.nan]
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("factor", [5, 0.2, 1000])
def test_a_gauge_far_from_its_neighbours_is_flagged_alone(factor):
    lonlat = np.random.default_rng(0).random((8, 2))
    mlt = np.array([25 * factor, 20, 22, 25, 28, 30, 35, np.nan])
    (notice,) = flag_far_from_neighbours(list("abcdefgh"), lonlat, mlt)
    assert notice.values["code"] == "a"


def test_neighbours_are_found_across_the_date_line():
    lonlat = np.array([(179.9, 0), (-179.9, 0), (179.0, 0)])
    assert nearest_gauges(lonlat, 5).tolist() == [[1, 2], [0, 2], [0, 1]]


def test_bad_arguments_are_refused(river):
    with pytest.raises(InputError, match="more: a"):
        network([river(), river()])
    with pytest.raises(InputError, match="zero or more"):
        network([river(scale=-1)])
    with pytest.raises(InputError, match="no gauge z"):
        network([river()]).statistics(without=["z"])
    with pytest.raises(InputError, match="min_years"):
        NetworkOptions(min_years=float("nan"))


@given(
    st.lists(st.sampled_from([0.0, 1e-3, 0.1, 7.0, 1e5, np.nan]), max_size=8),
    st.sampled_from([1, 9, 200, 400]),
)
def test_any_record_gives_finite_or_blank_cells_and_no_numerical_warning(river, levels, run_days):
    odd = replace(river("odd"), values=np.repeat([3.0, *levels], run_days))
    energy = dict.fromkeys(range(1990, 2002), 1.0)
    table = network([odd, river()], min_years=1e-3, system_energy=energy).statistics()
    assert table.codes == ("odd", "a")
    assert not np.isinf(list(table.columns.values())).any()
    assert table.columns["mlt"][0] > 0


def test_observed_figures_use_complete_years_and_the_given_cap(river):
    steps = replace(river(), values=np.tile([2.0, 6.0], DAYS)[:DAYS])
    gauges = network([blank(steps, 0, 100), river("b")])
    own, capped = gauges.observed("a"), gauges.observed("a", cap_m3s=3)
    assert (own.years, own.mean_flow_m3s, own.q95_m3s) == (11, 4, 2)
    assert (own.capped_mean_m3s, capped.capped_mean_m3s) == pytest.approx((3, 2.5), abs=1e-3)
