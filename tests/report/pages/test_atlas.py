import json
import re

import numpy as np
import pytest

from regiotool.base.resources import DATA_DIR

EXAMPLES = DATA_DIR / "examples"


def test_an_atlas_from_records_in_portuguese(run, page, tmp_path):
    gauges = tmp_path / "gauges.csv"
    text = (EXAMPLES / "gauges.csv").read_text(encoding="utf-8")
    gauges.write_text(text + "123,No record,River Z,-27,-51,100\n", encoding="utf-8")
    variables = [part for name in ("mlt", "m", "d", "f") for part in ("--variable", name)]
    folder = tmp_path / "atlas"
    options = ("--flows", EXAMPLES / "hidroweb.zip", "--cell", 20_000, "--lang", "pt", "--json")
    stored = run("build", gauges, "-o", folder, *options, *variables).json
    report = page((folder / "report.html").read_text(encoding="utf-8"))

    assert "UTM fuso 22S" in report.text
    assert not re.search(r"month_|variance_ratio|\b(the|and|of)\b", report.text)
    assert "report.html" in stored["files"]
    assert report.pictures["Vazão específica média, mlt"] == [
        (folder / "maps" / "mlt.png").read_bytes()
    ]
    assert len(report.pictures["Gráficos de diagnóstico"]) == 4
    assert "Curvas para a energia firme" in report.pictures
    scores = stored["variables"]["mlt"]["scores"]
    shown = dict(
        zip(
            report.rows[[r[-1] for r in report.rows].index("Adotado")][1:],
            report.row("mlt"),
            strict=True,
        )
    )
    for method, heading in (("thiessen", "Thiessen"), ("idw", "IDW"), ("chosen", "Adotado")):
        error = float(shown[heading].replace(",", "."))
        assert error == pytest.approx(scores[method]["mean_absolute_error"], rel=0.006)
    assert report.row("Sem série") == ["1", "123"]
    assert "Excluídas por falta de série: 123." in report.text
    assert report.row("Preenchidos") == [str(stored["days_used"]["filled"])]
    code, donors = next(item for item in stored["donors"].items() if item[1])
    _, days, named = [row for row in report.rows if row[0] == code][-1]
    assert int(days) == sum(donor["days"] for donor in donors)
    assert named.startswith(donors[0]["code"])
    assert not re.search(r"\b(the|and|of|gauges?)\b(?!\.csv)", report.text, re.IGNORECASE)
    assert not re.search(r"\d\.\d", report.text.partition("Gerado pelo")[0])


def test_one_gauge(build, awkward):
    _, report = build({"area_km2": [100], "mlt": [20]})
    assert "too few to compare" in report.text
    assert report.row("G0")[0] == awkward
    assert list(report.pictures) == ["Mean specific flow, mlt"]


def test_constant_surfaces_and_the_users_own_variables(build):
    columns = {"Weight": [5.0] * 30, "<b>$x^$ & y": np.random.default_rng(3).normal(size=30)}
    options = [part for name in columns for part in ("--variable", name)]
    _, report = build(columns, *options, "--lang", "pt")
    assert set(columns) <= set(report.pictures)  # "Weight" is also a word of the pages
    assert "Todas as estações têm o mesmo valor." in report.text
    assert "Nenhum método foi claramente melhor do que a média" in report.text
    assert "Rejeitada por ser fraca" in report.text


def test_the_printed_equation_is_the_law_behind_the_data(build):
    random = np.random.default_rng(2)
    rain, area, idle = random.uniform((1000, 50, 1), (2500, 5000, 2), (40, 3)).T
    tilt, zone = random.uniform(-1, 1, 40), np.array(["a", "b"] * 20)
    logs = -6 + 1.3 * np.log(rain) - 0.1 * np.log(area) + 0.2 * tilt + 0.4 * (zone == "b")
    mlt = np.exp(logs + random.normal(0, 0.002, 40))
    mlt[7] *= 1.3
    columns = {"area_km2": area, "mlt": mlt, "rain": rain, "tilt": tilt, "idle": idle, "zone": zone}
    options = [part for name in ("rain", "tilt", "idle") for part in ("--attribute", name)]
    _, report = build(columns, *options, "--region", "zone", "--method", "regression")

    text = report.text.partition("mlt. For sites that give rain, tilt, idle, zone")[2]
    pattern = (
        r"ln\(mlt\) = (\S+) − (\S+) ln\(area_km2\) \+ (\S+) ln\(rain\) \+ (\S+) tilt \+ (\S+) "
    )
    printed = re.search(pattern + r"\[zone = b\]", text).groups()
    assert list(map(float, printed)) == pytest.approx([-6, 0.1, 1.3, 0.2, 0.4], rel=0.01)
    assert "Terms eliminated: idle." in text
    assert "Outliers (1): G7." in text
    assert "It was asked for with “Method”." in text
    assert "the regression's R² is" in report.text  # the map, without the attributes, is weak


def test_a_wild_gauge_is_named(build, awkward):
    lat = np.linspace(-28, -26, 25)
    mlt = 20 * np.exp(0.3 * (lat + 27) + np.random.default_rng(0).normal(0, 0.01, 25))
    mlt[[0, 12]] *= (1, 1.8)
    folder, report = build({"lat": lat, "area_km2": [200] * 25, "mlt": mlt})
    stored = json.loads((folder / "model" / "surfaces.json").read_text())["surfaces"]
    factor = stored["mlt"]["map"]["parameters"]["disc-kriging"]["distrust"][12]
    assert report.row("G12") == ["Rio", f"mlt ×{factor:.1f}"]
    assert report.row("G0")[0] == awkward


def test_many_gauges_make_a_short_page(build):
    lat = np.random.default_rng(5).uniform(-28, -26, 1100)
    _, report = build({"lat": lat, "mlt": 50 + lat}, "--method", "idw")
    assert "The first 500 of 1100." in report.text
    assert len(report.rows) < 550
