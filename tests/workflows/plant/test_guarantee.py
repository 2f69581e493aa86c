"""The physical guarantee on a record."""

import numpy as np
import openpyxl
import pytest

from regiotool.formats.tables.writer import write_table

# Siervi's (X CBPE, 2016) six plants, recomputed with the losses applied once.
CAPPED_MW = (15.1934, 21.9758, 21.6040, 22.1717, 23.7430, 5.6576)
GUARANTEE_MW = (14.1435, 20.9912, 20.6358, 21.1783, 22.1445, 5.2196)
OPTION_ROWS = {
    "--installed-power": 3,
    "--efficiency": 4,
    "--head": 5,
    "--residual-flow": 6,
    "--teif": 9,
    "--ip": 10,
    "--electrical-losses": 12,
    "--internal-use": 15,
}


@pytest.fixture(scope="module")
def sheets(real):
    book = openpyxl.load_workbook(real / "power-sector" / "six_small_plants.xlsx", data_only=True)
    return {sheet.title: list(sheet.values) for sheet in book}


def monthly_file(folder, flows):
    months = np.datetime64("1942-01") + np.arange(len(flows))
    write_table(folder / "months.csv", {"date": months, "flow_m3s": flows}, overwrite=True)
    return folder / "months.csv"


@pytest.mark.parametrize("plant", range(6))
def test_six_published_plants(run, tmp_path, sheets, plant):
    count = sum(row[2 + plant] is not None for row in sheets["horas"][4:])
    path = monthly_file(tmp_path, [row[2 + plant] for row in sheets["vazões"][4 : 4 + count]])
    options = [f"{key}={sheets['premissas'][row][3 + plant]}" for key, row in OPTION_ROWS.items()]
    for given, expected in ((options, GUARANTEE_MW), (options[:4], CAPPED_MW)):
        found = run("energy", path, *given, "--json").json["physical_guarantee_mw"]
        assert found["value"] == pytest.approx(expected[plant], rel=1e-4)
        assert found["low"] < found["value"] < found["high"]


def test_daily_flows_and_their_monthly_means_give_one_guarantee(run, tmp_path):
    dates = np.arange("1942-01-01", "1950-01-01", dtype="datetime64[D]")
    flows = np.random.default_rng(0).lognormal(2, 1, len(dates))
    month = (dates.astype("datetime64[M]") - np.datetime64("1942-01")).astype(int)
    means = np.bincount(month, flows) / np.bincount(month)
    write_table(tmp_path / "days.csv", {"date": dates, "flow_m3s": flows}, overwrite=True)
    plant = ("--head", 50, "--design-flow", 11, "--residual-flow", 1, "--consumptive-use", 0.5)
    expected = 9.81e-3 * 0.85 * 50 * np.clip(means - 1.5, 0, 11).mean()
    for path in (tmp_path / "days.csv", monthly_file(tmp_path, means)):
        found = run("energy", path, *plant, "--json").json["physical_guarantee_mw"]
        assert found["value"] == pytest.approx(expected)
