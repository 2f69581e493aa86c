"""The five kinds of tailrace in Cicogna (2020), worked out by hand, and NEWAVE's files."""

import numpy as np
import pytest

from regiotool.formats.plants.tailrace import read_tailrace, read_tailraces

HEADER = "a0 a1 a2 a3 a4 RefJus VazMin VazMax\n"
ONE = "100 0.01 -1e-6 1e-10 1e-14 0 0 0"
TWO = "100 0.01 0 0 0 98 0 0\n102 0.008 0 0 0 102 0 0"
THREE = "100 0.01 -4e-6 0 0 0 100 1000"
FOUR = "100 0.02 0 0 0 0 0 100\n101 0.01 0 0 0 0 100 500\n105 0.002 0 0 0 0 500 900"
FIVE = "100 0.02 0 0 0 99 0 200\n103 0.005 0 0 0 103 0 200\n102 0.01 0 0 0 0 200 600"
FIVE_UNEQUAL = (
    "100 0.02 0 0 0 99 0 200\n102 0.01 0 0 0 99 200 600\n"
    "103 0.002 0 0 0 103 0 100\n102.4 0.008 0 0 0 103 100 200"
)


@pytest.fixture
def tailrace(run, tmp_path):
    def evaluate(rows, outflow, *options, header=HEADER):
        path = tmp_path / "tailrace.txt"
        path.write_text(header + rows)
        return run("tailrace", path, "--outflow", outflow, *options, "--json")

    return evaluate


@pytest.mark.parametrize("header", [HEADER, ""])
@pytest.mark.parametrize(
    ("kind", "rows", "outflow", "downstream", "level"),
    [
        (1, ONE, 1000, None, 100 + 10 - 1 + 0.1 + 0.01),
        (2, TWO, 500, 99, 0.75 * 105 + 0.25 * 106),
        (3, THREE, 500, None, 100 + 5 - 1),
        (4, FOUR, 50, None, 101),
        (4, FOUR, 300, None, 104),
        (4, FOUR, 700, None, 106.4),
        (5, FIVE, 100, 100, 0.75 * 102 + 0.25 * 103.5),
        (5, FIVE, 400, 100, 106),
        (5, FIVE, 400, None, 106),
        (5, FIVE_UNEQUAL, 150, 101, (103 + 103.6) / 2),
        (5, FIVE_UNEQUAL, 400, 103, 106),
    ],
)
def test_each_kind(tailrace, header, kind, rows, outflow, downstream, level):
    options = () if downstream is None else ("--downstream-level", downstream)
    result = tailrace(rows, outflow, *options, header=header).json
    assert (result["kind"], result["warnings"]) == (kind, [])
    assert result["level_m"] == pytest.approx(level, abs=1e-9)


@pytest.mark.parametrize(
    ("rows", "outflow", "level", "words"),
    [
        (THREE, 5000, 106, "outside the tailrace's ranges"),
        (THREE, 0, 100.96, "outside the tailrace's ranges"),
        ("100 0.01 -1e-5 0 0 0 0 0", 2000, 102.5, "falls"),
        ("100 0.01 -1e-5 0 0 0 0 900", 800, 102.5, "falls"),
        ("100 0.02 0 0 0 0 0 150\n101 0.01 0 0 0 0 100 500", 120, 102.4, "overlap from 100 to 150"),
        ("100 0.02 0 0 0 0 0 100\n101 0.01 0 0 0 0 300 500", 200, 103, "gap from 100 to 300"),
        ("100 0.02 0 0 0 0 0 100\n100 0.01 0 0 0 0 100 500", 300, 103, "falls by 1.00 m"),
        ("100 0.02 0 0 0 0 0 100\n102 0.01 0 0 0 0 100 500", 300, 105, "jumps by 1.00 m"),
        ("101 0.01 0 0 0 0 100 500\n100 0.02 0 0 0 0 0 100", 50, 101, "rising order"),
    ],
)
def test_faults_are_reported_and_never_followed(tailrace, rows, outflow, level, words):
    result = tailrace(rows, outflow).json
    assert result["level_m"] == pytest.approx(level)
    assert [words in warning for warning in result["warnings"]] == [True]


def test_a_downstream_level_outside_the_curves_takes_the_nearest(tailrace):
    result = tailrace(TWO, 500, "--downstream-level", 110).json
    assert result["level_m"] == pytest.approx(106)
    assert "nearest curve" in result["warnings"][0]


@pytest.mark.parametrize(
    "text",
    [
        "100,0;0,01;-4E-06;0;0;0;100;1000",
        "p1: 100,0 0,01 -0,000004 0 0 0 100 1000",
        "# level\n100, 0.01, -4e-6, 0, 0, 0, 100, 1000",
        "Usina;A0;A1;A2;VazMin (m³/s);VazMax (m³/s)\n7;100;0,01;-4e-6;100;1000",
    ],
)
def test_layouts(tmp_path, text):
    path = tmp_path / "curve.csv"
    path.write_text(text, encoding="utf-8")
    assert read_tailrace(path).level_m([500, 5000]) == pytest.approx([104, 106])


@pytest.mark.parametrize(
    ("rows", "outflow", "options", "words"),
    [
        (TWO, 500, (), "--downstream-level"),
        (ONE, -1, (), "--outflow"),
        (ONE, "nan", (), "--outflow"),
        (ONE, 1, ("--plant", 3), "no plant column"),
        ("100 x 0 0 0 0 0 0", 1, (), "line 2"),
        ("100 0.01 0 0 0 0 500 100", 1, (), "line 2"),
    ],
)
def test_bad_input(tailrace, rows, outflow, options, words):
    result = tailrace(rows, outflow, *options)
    assert (result.status, result.out) == (2, "")
    assert words in result.err


def test_energy_reports_the_tailraces_faults(run, tmp_path):
    (tmp_path / "curve.csv").write_text("a0,a1,a2,a7,VazMax\n100,0.01,-1e-4,3,80")
    (tmp_path / "flows.csv").write_text("date,flow_m3s\n2001-01-01,10\n2001-01-02,90")
    plant = ("--forebay-level", 110, "--design-flow", 10, "--tailrace", tmp_path / "curve.csv")
    result = run("energy", tmp_path / "flows.csv", *plant, "--json").json
    mean_head_m = 110 - (100.09 + 100.25) / 2
    assert result["mean_energy_mw"]["value"] == pytest.approx(9.81e-3 * 0.85 * 10 * mean_head_m)
    warnings = " ".join(result["warnings"])
    assert all(words in warnings for words in ("not used: a7", "falls", "On 1 days"))


def test_the_plot_needs_leave_to_overwrite(tailrace, tmp_path):
    plot = tmp_path / "curves.png"
    assert tailrace(FIVE, 400, "--plot", plot).status == 0
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert "--overwrite" in tailrace(FIVE, 400, "--plot", plot).err


def test_every_family_of_polinjus_loads_and_never_plunges(real):
    plants = read_tailraces(real / "power-sector" / "polinjus.csv").plants
    curves = [curve for tailrace in plants.values() for curve in tailrace.curves]
    assert len(curves) == 424
    assert sum(len(curve.segments) for curve in curves) == 977
    outflows = np.geomspace(0.1, 1e6, 300)
    assert min(np.diff(curve.level_m(outflows)).min() for curve in curves) > -0.01


def test_sao_simao_in_polinjus(run, real):
    options = ("--plant", "0033", "--outflow", 2000, "--downstream-level", 322.4369, "--json")
    result = run("tailrace", real / "power-sector" / "polinjus.csv", *options).json
    assert result["level_m"] == pytest.approx(325.14, abs=0.005)
    assert result["warnings"] == []


def test_sao_simao_in_hidr(real):
    tailrace = read_tailrace(real / "power-sector" / "hidr.dat", "São Simão")
    assert tailrace.reference_levels_m == pytest.approx((324.7, 326.3, 328))
    by_hand = 323.46 + 4.05e-4 * 2000 + 4.2e-8 * 2000**2 - 2e-12 * 2000**3 + 2.91e-17 * 2000**4
    assert tailrace.level_m(2000, 324.7) == pytest.approx(by_hand, abs=1e-4)


FAMILY = "HIDRELETRICA-CURVAJUSANTE;1;1;100\nHIDRELETRICA-CURVAJUSANTE-POLINOMIOPORPARTES;1;1;{}\n"
SEGMENT = "HIDRELETRICA-CURVAJUSANTE-POLINOMIOPORPARTES-SEGMENTO;1;1;1;0;500;100;{};0;0;0\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FAMILY.format(2) + SEGMENT.format(0.01), "1 of its 2 segments"),
        (FAMILY.format(1) + SEGMENT.format("O.01"), "line 3"),
        (FAMILY.format(1) + "&" + SEGMENT.format(0.01), "0 of its 1 segments"),
    ],
)
def test_a_damaged_polinjus_is_refused(tailrace, text, words):
    assert words in tailrace(text, 100, header="").err


def test_a_deck_needs_a_plant_and_must_be_whole(run, real, tmp_path):
    hidr = real / "power-sector" / "hidr.dat"
    assert "Give --plant" in run("tailrace", hidr, "--outflow", 1).err
    assert "no tailrace for plant 53" in run("tailrace", hidr, "--plant", 53).err
    (tmp_path / "hidr.dat").write_bytes(bytes(5000))
    assert "whole hidr.dat" in run("tailrace", tmp_path / "hidr.dat").err
