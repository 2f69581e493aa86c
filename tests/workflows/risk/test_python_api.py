"""Each function gives, from a pandas object, what its command gives from a file."""

import pandas as pd
import pytest

import regiotool as rt
from regiotool.base.resources import DATA_DIR
from regiotool.formats.files.json_text import plain

EXAMPLES = DATA_DIR / "examples"
FLOWS = EXAMPLES / "flows.csv"
SITE, SITE_OPTIONS = rt.Site(-26.9, -49.6, 700), ("--lat", -26.9, "--lon", -49.6, "--area", 700)
GRID, GRID_OPTIONS = rt.RevenueGrid(years=[15], rates=[0.1]), ("--years", 15, "--rates", 0.1)
MODEL = rt.ShotNoise(b1=0.31, b2=0.021, theta1=93.86, theta2=8.4, nu=0.05)
KERN = ("--slope", 2, "--rain", 1600, "--dry-spell", 4.5, "--geology", "basalt")


@pytest.fixture(scope="module")
def flows():
    return pd.read_csv(FLOWS, index_col="date", parse_dates=True)["flow_m3s"]


def assert_is_file(frame, path):
    written = pd.read_csv(path)
    assert list(frame) == list(written)
    pd.testing.assert_frame_equal(frame.astype(float), written.astype(float), rtol=1e-5)


def test_energy(run, flows):
    system = EXAMPLES / "system_energy.csv"
    plant = {"head_m": 30, "design_flow_m3s": 20}
    study = rt.study_energy(flows, plant, system_energy=pd.read_csv(system), year_start=10)
    options = ("--head", 30, "--design-flow", 20, "--system-energy", system, "--year-start", 10)
    printed = run("energy", FLOWS, *options, "--json").json
    for figure in ("mean_energy_mw", "firm_energy_mw"):
        assert study.to_frame().loc[figure].to_dict() == pytest.approx(printed[figure])
    assert len(study.warnings) == len(printed["warnings"])
    assert len(repr(study)) < 400


def test_tailrace(run):
    path = EXAMPLES / "tailrace.txt"
    table = rt.study_tailrace(path).to_frame()
    study = rt.study_tailrace(table, outflow_m3s=120, downstream_level_m=800)
    printed = run("tailrace", path, "--outflow", 120, "--downstream-level", 800, "--json").json
    assert study.level_m == printed["level_m"]
    assert plain(study.tailrace.segments) == printed["segments"]


def test_revenue_on_a_record(run, flows, tmp_path):
    costs, output = EXAMPLES / "costs.csv", tmp_path / "cases.csv"
    study = rt.study_revenue(flows, {"head_m": 30}, 250, pd.read_csv(costs), GRID, uncertainty=True)
    options = ("--head", 30, "--tariff", 250, "--costs", costs, "--uncertainty", *GRID_OPTIONS)
    printed = run("revenue", FLOWS, *options, "-o", output, "--json").json
    assert plain(study.cases) == printed["cases"]
    assert_is_file(study.to_frame(), output)
    assert len(repr(study)) < 600


def test_revenue_at_a_site(run, flows):
    plant, options = rt.Plant(30, 20), ("--head", 30, "--design-flow", 20, *GRID_OPTIONS, "--json")
    alone = rt.study_revenue(SITE, plant, grid=GRID)
    assert plain(alone) == run("revenue", *SITE_OPTIONS, *options).json
    moved = rt.study_revenue(flows, plant, grid=GRID, site=SITE)
    assert plain(moved.cases) == run("revenue", FLOWS, *SITE_OPTIONS, *options).json["cases"]


def test_storage(run, flows, tmp_path):
    study = rt.study_storage(flows, 300, 10, curves=True, series=20, years=100, step="annual")
    options = ("--volume", 300, "--draft", 10, "--series", 20, "--years", 100, "--step", "annual")
    printed = run("storage", FLOWS, *options, "-o", tmp_path / "curves.csv", "--json").json
    assert plain(study) == printed
    assert study.to_frame().loc["yield_m3s", "value"] == printed["yield_m3s"]
    assert_is_file(study.curves_frame(), tmp_path / "curves.csv")


def test_generate_monthly(run, flows, tmp_path):
    result = rt.generate_monthly(flows, 3, 4, seed=2, year_start=10, uncertainty=True)
    options = ("--series", 3, "--years", 4, "--seed", 2, "--year-start", 10, "--uncertainty")
    run("generate", "monthly", FLOWS, *options, "-o", tmp_path / "m.csv")
    assert_is_file(result.to_frame(), tmp_path / "m.csv")


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (None, (FLOWS,)),
        (SITE, SITE_OPTIONS),
        (rt.KernBasin(700, 2, 1600, 4.5, "basalt"), ("--kern", "--area", 700, *KERN)),
        (MODEL, [f"--{name}={value}" for name, value in MODEL.parameters.items()]),
    ],
)
def test_generate_daily(run, flows, tmp_path, source, options):
    result = rt.generate_daily(source or flows, 2, 3, seed=1)
    size = ("--series", 2, "--years", 3, "--seed", 1)
    printed = run("generate", "daily", *options, *size, "-o", tmp_path / "d.csv", "--json").json
    assert plain(result.statistics) == printed["statistics"]
    written = pd.read_csv(tmp_path / "d.csv", index_col="date")
    assert result.to_frame().index.strftime("%Y-%m-%d").tolist() == written.index.tolist()
    assert result.to_frame().to_numpy() == pytest.approx(written.to_numpy(), rel=1e-5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rt.study_storage(FLOWS), "`volume_hm3`, `draft_m3s` or `curves`"),
        (lambda: rt.study_revenue(SITE, {"head_m": 30}, period="1980-1990"), "`period` applies"),
        (lambda: rt.study_revenue(FLOWS, {"head_m": 30}, atlas="a"), "`atlas` serves a site"),
        (lambda: rt.generate_daily(MODEL, b2=0.01), "`b2` serves only"),
        (lambda: rt.generate_daily(MODEL, 2, uncertainty=True), "`uncertainty` needs a record"),
        (lambda: rt.generate_daily(None), "need a source"),
        (lambda: rt.generate_monthly(FLOWS, 1, uncertainty=True), "Raise `series`"),
    ],
)
def test_a_refusal_names_the_python_argument(call, words):
    with pytest.raises(rt.InputError, match=words):
        call()
