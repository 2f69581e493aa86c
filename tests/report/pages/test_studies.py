"""The reports of energy, revenue and storage."""

import pandas as pd
import pytest

import regiotool as rt
from regiotool.base.resources import DATA_DIR

EXAMPLES = DATA_DIR / "examples"
FLOWS = EXAMPLES / "flows.csv"
SITE = ("--lat", -26.9, "--lon", -49.55, "--area", 420)
PLANT = ("--head", 30, "--design-flow", 20)
ONE_CASE = ("--years", 15, "--rates", 0.08)
FEW = ("--series", 20, "--years", 200)
COMMANDS = {
    "energy": ("energy", FLOWS, *PLANT),
    "revenue": ("revenue", FLOWS, *PLANT, *ONE_CASE),
    "storage": ("storage", FLOWS, "--volume", 300, *FEW),
}


@pytest.fixture(scope="module")
def daily():
    return pd.read_csv(FLOWS, index_col=0, parse_dates=True).iloc[:, 0]


def test_energy_has_the_figures_of_the_json(write_report, shows):
    page, study = write_report(
        *COMMANDS["energy"], "--system", "kern", "--critical-period", "1985-01:1986-12"
    )
    for label, key in (
        ("Q7,10", "q7_10_m3s"),
        ("Mean energy", "mean_energy_mw"),
        ("Physical guarantee (estimate)", "physical_guarantee_mw"),
        ("Firm energy", "firm_energy_mw"),
    ):
        assert shows(page.row(label)[:2], study[key])
    worst = min(study["by_year"], key=lambda year: year["energy_mw"])
    assert f"The worst is {worst['year']}, with {worst['energy_mw']:.2f}" in page.text
    assert "Installed power 5.0031 MW Size class PCH" in page.text
    assert "5493 average MW" in page.text
    assert "from 1985-01 to 1986-12" in page.text


@pytest.mark.parametrize("kind", ["monthly", "months", "gaps"])
def test_energy_on_a_poor_record(write_report, daily, tmp_path, kind):
    records = {
        "monthly": daily.resample("MS").mean(),
        "months": daily.iloc[:200],
        "gaps": daily.iloc[:2500].drop(daily.index[400:500]),
    }
    records[kind].to_csv(tmp_path / "rio.csv")
    page, study = write_report("energy", tmp_path / "rio.csv", *PLANT, lang="pt")
    assert study["warnings"]
    assert ("Energia firme" in [row[0] for row in page.rows]) == (kind == "gaps")
    assert bool(page.pictures) == (kind != "months")


def test_revenue_leads_with_the_best_design_flow(write_report, shows):
    money = ("--tariff", 250, "--costs", EXAMPLES / "costs.csv")
    page, study = write_report("revenue", FLOWS, "--head", 30, *money, *ONE_CASE, lang="pt")
    (best,), first = study["best"], study["cases"][0]
    revenue, npv = first["synthetic"]["revenue"], best["synthetic"]["npv"]
    amounts = [first["reference_revenue"], revenue["p50"], revenue["p90"], revenue["p99"]]
    assert shows(page.row("15")[4:8], [amount / 1e6 for amount in amounts])
    lead = f"Valor presente líquido, P90 {npv['p90'] / 1e6:.1f} milhões".replace(".", ",")
    assert lead in page.text
    assert "tem o maior valor presente líquido" in page.text
    assert "P90 e P99 estão altos demais" in page.text
    assert "Não se deixa vazão remanescente" in page.text
    assert "Queda 30 m" in page.text
    assert len(page.pictures) == 2


@pytest.mark.parametrize(
    ("source", "risk"),
    [
        (SITE, "erro do atlas"),
        (
            (FLOWS, *SITE, "--uncertainty"),
            "incerteza dos parâmetros do modelo; erro da vazão média",
        ),
        ((FLOWS, "--mean-flow", 9), "variação natural do rio entre anos."),
    ],
)
def test_revenue_without_a_tariff_says_what_varies(write_report, source, risk):
    plant = (
        "--gross-head",
        30,
        "--design-flow",
        9,
        "--residual-flow",
        "50% Q95",
        "--turbine",
        "auto",
    )
    page, study = write_report("revenue", *source, *plant, *ONE_CASE, lang="pt")
    assert risk in page.text
    assert page.row("15")[-2] == f"{100 * study['cases'][0]['synthetic']['ratio']['p90']:.0f}"
    assert "Vazão remanescente 50% Q95" in page.text
    assert "Q95 – Igualada ou superada em 95% dos dias." in page.text
    assert "milhões" not in page.text


def test_storage_has_the_figures_of_the_json(write_report, shows):
    page, study = write_report(*COMMANDS["storage"], "--draft", 18, "--uncertainty")
    assert shows(page.row("Yield at a risk of 1% a year")[:1], [study["yield_m3s"]])
    assert shows(
        page.row("Volume for the draft, at a risk of 1% a year")[:1], [study["volume_at_risk_hm3"]]
    )
    assert shows(page.row("Useful volume, hm³"), study["needed_volume"]["percentiles_hm3"])
    assert shows(page.row("300"), [curve["yield_m3s"][7] for curve in study["curves"]])


@pytest.mark.parametrize(
    "question", [(*SITE, "--volume", 5), (FLOWS, "--draft", 40), (FLOWS, "--step", "annual")]
)
def test_storage_in_portuguese(write_report, question):
    page, _ = write_report("storage", *question, *FEW, lang="pt")
    assert list(page.pictures) == ["Vazão regularizada em função do volume útil"]


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_name_stays_text(write_report, awkward, command):
    page, _ = write_report(*command, "--name", awkward)
    assert page.text.count(awkward) == 2


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_report_that_cannot_be_written_is_refused(run, tmp_path, command):
    (kept := tmp_path / "kept.html").write_text("mine")
    for options, cause in (
        (("--report", kept), "--overwrite"),
        (("--report", tmp_path / "a.pdf"), ".html"),
        (("--report", tmp_path / "a.html", "--lang", "es"), "pt"),
        (("--lang", "pt"), "--report"),
        (("--name", "Salto"), "--report"),
    ):
        outcome = run(*command, *options)
        assert (outcome.status, outcome.out) == (2, "")
        assert cause in outcome.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.html", "mine")]


def test_from_python_a_study_is_enough(page, daily, tmp_path):
    plant, grid = rt.Plant(30, 20), rt.RevenueGrid(years=[15], rates=[0.08])
    for write, study in (
        (rt.write_energy_report, rt.study_energy(daily.rename("rio"), plant)),
        (rt.write_revenue_report, rt.study_revenue(daily, plant, 250, grid=grid)),
        (rt.write_storage_report, rt.study_storage(daily, 300, series=20, years=200)),
    ):
        write(path := tmp_path / f"{write.__name__}.html", study, "pt")
        page(path.read_text(encoding="utf-8")).check_for_a_client("pt")
        with pytest.raises(rt.InputError, match="exists"):
            write(path, study)
