"""What ``site`` prints, and the workbook of ``sites``."""

import csv

import openpyxl
import pytest

SITE = ("site", "--lat", -26.9, "--lon", -49.55, "--area", 420)


def test_site_leads_with_the_answer(run):
    lines = run(*SITE, "--head", 45, "--design-flow", 12, "--name", "Salto\x1b[2J").out.splitlines()
    assert lines[0] == r"Salto\x1b[2J. Latitude -26.9, longitude -49.55"
    assert lines[4].split()[:2] == ["Mean", "flow"]
    assert any("Firm energy" in line for line in lines[:20])
    assert lines.index("Duration curve, m³/s") < lines.index("Parameters")


def test_the_json_has_a_name_only_if_one_is_given(run):
    plain = run(*SITE, "--json").json
    assert run(*SITE, "--json", "--name", "Salto").json == {"name": "Salto", **plain}
    assert "name" not in plain


def test_a_workbook_has_the_cells_of_the_csv_and_names_stay_text(run, tmp_path):
    table = tmp_path / "sites.csv"
    table.write_text(
        "code,name,lat,lon,area_km2,=owner\n"
        "007,=1+1,-26.9,-49.55,420,http://a.example\n"
        "1E5,@Salto,-26.9,-49.55,-3,{=A1}\n"
    )
    for suffix in ("csv", "XLSX"):
        assert run("sites", table, "--head", 45, "-o", tmp_path / f"out.{suffix}").status == 0
    with (tmp_path / "out.XLSX").open("rb") as file:
        book = openpyxl.load_workbook(file)
    cells = [cell for row in book["sites"] for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    header, *rows = book["sites"].values
    good, bad = (dict(zip(header, row, strict=True)) for row in rows)
    assert (good["code"], good["name"], bad["code"], bad["=owner"]) == (
        "007",
        "=1+1",
        "1E5",
        "{=A1}",
    )
    assert bad["firm_energy_mw"] is None
    assert "-3" in bad["error"]
    written = next(csv.DictReader((tmp_path / "out.csv").read_text("utf-8").splitlines()))
    numbers = {key: value for key, value in good.items() if isinstance(value, int | float)}
    assert "firm_energy_mw_low" in numbers
    assert numbers == pytest.approx({key: float(written[key]) for key in numbers})
    assert any("1 of 2 rows are empty" in note for (note,) in book["notes"].values)
    assert run("sites", table, "-o", tmp_path / "out.XLSX").status == 2
