"""--date-column and --value-column give what a plain table of the same record gives."""

from pathlib import Path

import pandas as pd
import pytest

from regiotool.base.resources import DATA_DIR

FORMAT_1 = Path(__file__).parents[1] / "atlas" / "format1"
PLANT = "--head 20 --design-flow 10"


def figures(answer):
    if isinstance(answer, dict | list):
        parts = answer.values() if isinstance(answer, dict) else answer
        return [figure for part in parts for figure in figures(part)]
    return [answer] if isinstance(answer, float) else []


@pytest.mark.parametrize(
    "command",
    [
        "stats {} --gauges gauges.csv -o out.csv",
        f"energy {{}} {PLANT}",
        f"revenue {{}} {PLANT} --tariff 250",
        "transpose {} --runoff 761 --area 48 -o out.csv",
        "generate monthly {} --series 2 --years 5 -o out.csv",
        "generate daily {} --series 1 --years 2 -o out.csv",
        "storage {} --volume 50 --series 20 --years 100",
        f"site --lat -26.9 --lon -50.55 --area 200 {PLANT} --atlas ATLAS --measured {{}}",
        "rain stats {}",
    ],
)
def test_every_command_reads_the_columns_named(run, tmp_path, monkeypatch, command):
    record = pd.read_csv(DATA_DIR / "examples" / "flows.csv", comment="#").iloc[-4400:]
    days, values = pd.to_datetime(record.iloc[:, 0]), record.iloc[:, 1] / 5
    name = "rain_mm" if command.startswith("rain") else "flow_m3s"
    plain = {"date": days, name: values}
    odd = {"year": days.dt.year, "Tag": days.dt.strftime("%Y%m%d"), name: 1.5, "Menge": values}
    answers = []
    for columns, options in ((plain, ""), (odd, " --date-column Tag --value-column Menge")):
        (folder := tmp_path / str(len(columns))).mkdir()
        monkeypatch.chdir(folder)
        (folder / "gauges.csv").write_text("code,lat,lon,area_km2\n99100000,-27,-51,200\n")
        pd.DataFrame(columns).to_csv("99100000.csv", index=False)
        words = (command.format("99100000.csv") + options).split()
        words = [FORMAT_1 if word == "ATLAS" else word for word in words]
        answers.append(figures(run(*words, "--json").json))
        answers[-1] += [path.read_text() for path in folder.glob("out.csv")]
    assert answers[0]
    assert answers[0] == answers[1]


def test_a_column_of_an_annual_table_may_be_named(run, tmp_path):
    (tmp_path / "years.csv").write_text("year,a,b\n1990,1,10\n1991,2,20\n")
    (gauge,) = run("inspect", tmp_path / "years.csv", "--value-column", "b", "--json").json[
        "gauges"
    ]
    assert gauge["mean"] == 15
