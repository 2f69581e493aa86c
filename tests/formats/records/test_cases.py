"""Files in the layouts of real downloads, with invented values, through the commands."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from regiotool.errors import InputError
from regiotool.formats.records.daily import read_record, read_records
from regiotool.formats.records.monthly import read_monthly

CASES = Path(__file__).with_name("cases")
PLANT = ("--head", 20, "--design-flow", 10)


def case(start):
    (path,) = CASES.glob(f"*/{start}*")
    return path


def known(record):
    return record.values[np.isfinite(record.values)]


def codes(warnings):
    return [warning.code for warning in warnings]


@pytest.mark.parametrize(
    ("name", "gauge", "code", "days", "mean"),
    [
        ("05_code", "99100000", "99100000", 1095, 11.65),
        ("05_code", "99200000", "99200000", 1095, 50.43),
        ("06b", None, "06b_flow_ML", 1095, 11.65),
        ("06c", None, "06c_valeur_en_m3s", 730, 12.08),
        ("08", None, "99100000", 1095, 11.65),
        ("09a", "901", "901", 1095, 11.65),
        ("09a", "rio beta", "902", 1095, 23.30),
        ("09b", None, "09b_ons_daily_pasted", 1095, 11.64),
        ("11a", None, "99100000", 725, 12.04),
        ("11b", None, "09999999", 1095, 11.65),
        ("12a", None, "09ZZ001", 1095, 11.65),
        ("12b", None, "99001", 1095, 11.65),
        ("12c", None, "99Z/01H", 1095, 11.65),
        ("15a", None, "09999999", 730, 12.19),
        ("15b", None, "15b_unit_column", 730, 12.19),
    ],
)
def test_daily_flows(name, gauge, code, days, mean):
    read = read_record(case(name), gauge)
    assert (read.record.code, len(known(read.record))) == (code, days)
    assert known(read.record).mean() == pytest.approx(mean, abs=0.006)
    expected = {"05_code": ["records.assumed_m3s"], "08": ["records.other_files"]}
    assert codes(read.warnings) == expected.get(name, [])


@pytest.mark.parametrize(
    ("name", "gauge", "start", "months", "mean"),
    [
        ("10a", "901", "1991-01", 240, 39.85),
        ("10a", "902", "1991-01", 240, 79.70),
        ("10b", "901", "1991-01", 240, 39.85),
        ("10c", None, "1991-10", 228, 40.01),
        ("10d", None, "1991-01", 240, 39.85),
        ("16", None, "1991-01", 239, 22.16),
    ],
)
def test_monthly_flows(name, gauge, start, months, mean):
    record = read_monthly(case(name), gauge).record
    assert (str(record.start), len(known(record))) == (start, months)
    assert known(record).mean() == pytest.approx(mean, abs=0.006)


def test_a_workbooks_table_may_start_in_any_column(tmp_path):
    cells = pd.read_excel(case("09a"), header=None, engine="calamine")
    cells.to_excel(tmp_path / "moved.xlsx", header=False, index=False, startrow=1, startcol=2)
    flows = known(read_record(tmp_path / "moved.xlsx", "901").record)
    assert (len(flows), flows.mean().round(2)) == (1095, 11.65)


def test_storage_uses_every_water_year(run):
    options = "--volume", 100, "--series", 20, "--years", 100, "--year-start", 10, "--json"
    assert run("storage", case("10c"), *options).json["record"]["complete_years"] == 19


@pytest.mark.parametrize(
    ("name", "rain_mm"),
    [
        ("01_caravan/camelsbr", {"camelsbr_99100000": 1431}),
        ("03", {"2699001": 1431}),
        ("04", {"A991": 1431, "A992": 853}),
        ("08", {"02699001": 1431}),
        ("13", {"13_funceme_rain": 1431}),
    ],
)
def test_rain(run, name, rain_mm):
    answer = run("rain", "stats", case(name), "--min-years", 1, "--json").json
    assert {row["code"]: round(row["rain_mm"]) for row in answer["gauges"]} == rain_mm
    assert ("another quantity: 99100000" in " ".join(answer["warnings"])) == (name == "03")


def test_stations_are_placed_by_their_files():
    inmet = read_records(case("04"), "rain").stations["A991"]
    (funceme,) = read_records(case("13"), "rain").stations.values()
    assert (inmet.name, inmet.lat, inmet.lon) == ("EXEMPLO 1", -27.1, -50.5)
    assert (funceme.name, funceme.lat, funceme.lon) == ("EXEMPLO", -6.2, -39.0)


def test_caravans_flow_is_a_depth(run):
    path = case("01_caravan/camelsbr")
    asked = run("energy", path, *PLANT)
    assert (asked.status, "mm/day" in asked.err, "--area" in asked.err) == (2, True, True)
    assert "30.2" in run("energy", path, *PLANT, "--area", 864).out
    flows = known(read_record(path, "99100000", area_km2=864).record)
    assert (len(flows), flows.mean().round(2)) == (730, 30.20)


@pytest.mark.parametrize(
    ("flows", "table", "mlt"),
    [
        ("01_caravan/camelsbr", "01_caravan/gauges.csv", [34.95]),
        ("01_caravan/camelsbr", "01_caravan/gauges_number", [34.95]),
        ("05_code", "05_gauges", [11.65 / 0.45, 50.43 / 1.6]),
    ],
)
def test_statistics(run, tmp_path, flows, table, mlt):
    out = tmp_path / "s.csv"
    run("stats", case(flows), "--gauges", case(table), "--min-years", 1, "-o", out)
    assert pd.read_csv(out)["mlt"].tolist() == pytest.approx(mlt, abs=0.02)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("02", "dropped decimal marks"),
        ("05_code", "several gauges.*99100000, 99200000"),
        ("06a", "is in hm3, which cannot be turned"),
        ("14", "gauge 99100000 is there, but has no values.*vazoes_C_99100000"),
    ],
)
def test_refusals(name, cause):
    with pytest.raises(InputError, match=cause):
        read_monthly(case(name))


def test_a_spike_is_named(run, save):
    assert "22940 on 2002-03-07 (1 in all), and no other value is above 69.84" in (
        run("energy", case("07"), *PLANT).err
    )
    mended = read_record(save(case("07").read_text().replace("22940", "22.940")))
    assert (known(mended.record).mean().round(2), mended.warnings) == (11.65, ())


def test_a_month_of_few_days_is_named():
    assert "missing: 1996-06." in read_monthly(case("16")).warnings[0]


def test_a_column_of_rain_does_not_hide_the_flows_beside_it():
    read = read_record(case("03"))
    assert (read.record.code, codes(read.warnings)) == ("99100000", ["records.other_quantity"])
