import csv
import json
import logging
import zlib
from dataclasses import replace

import numpy as np
import pytest
from fixtures.servers.ana import PASSWORD, USER, Gauge, data_table, export_months, month
from fixtures.servers.loopback import Answer

import regiotool as rt
from regiotool.flows.rain.statistics import ACCUMULATED
from regiotool.formats.records.daily import read_records
from regiotool.services.ana import login_service

NEAR = ("--near", "-26.90,-49.55", "--radius", 50)


@pytest.fixture(params=["open", "login"])
def either(request, services):
    if request.param == "login":
        request.getfixturevalue("login")
    return services


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def small(code, **fields):
    return Gauge(
        code, -26.9, -49.5, **{"area": 100, "months": [month("2001-01-01", [1.5])]} | fields
    )


def test_the_santa_catarina_exports_come_back_equal_day_by_day(either, real, tmp_path, monkeypatch):
    files = sorted((real / "santa-catarina" / "hidroweb").iterdir())
    direct = read_records(files)
    texts = {code: next(f for f in files if code in f.name) for code in direct.records}
    either.ana.gauges = [
        Gauge(code, -27, -50, 100, export_months(file.read_text("latin-1")))
        for code, file in texts.items()
    ]
    rt.fetch_flows(tmp_path / "ana", state="SC", period="1928-2016")
    fetched = read_records(tmp_path / "ana" / "flows")
    assert list(fetched.records) == list(direct.records)
    assert len(direct.records) > 80
    for code, record in direct.records.items():
        assert fetched.records[code].start == record.start
        np.testing.assert_array_equal(fetched.records[code].values, record.values)
        for kind in ("checked", "raw", "doubtful"):
            assert getattr(fetched.counts[code], kind) == getattr(direct.counts[code], kind)


def test_the_recorded_replies_agree(services, real, tmp_path, request):
    xml, january, february = (p.read_bytes() for p in sorted((real / "ana-replies").iterdir()))
    services.ana.gauges = [small("15400000", months=[])]
    services.fail("HidroSerieHistorica", Answer(200, xml))
    both = json.loads(january)
    both["items"] += json.loads(february)["items"]
    services.fail("2024-01-01", Answer(200, json.dumps(both).encode()))
    rt.fetch_flows(tmp_path / "open", 15400000)
    request.getfixturevalue("login")
    rt.fetch_flows(tmp_path / "login", 15400000, period="2023-2025")
    old, new = (rows(tmp_path / name / "flows/15400000.csv") for name in ("open", "login"))
    assert (len(old), len(new)) == (31, 60)
    assert (old[0]["flow_m3s"], new[0]["flow_m3s"]) == ("13774.5", "13774.469")
    for first, second in zip(old, new, strict=False):
        assert first["date"] == second["date"]
        assert float(first["flow_m3s"]) == pytest.approx(float(second["flow_m3s"]), abs=0.051)


def test_year_ends_empty_years_levels_and_early_flows(either, tmp_path):
    months = [
        month("1911-12-01", [""] * 30 + [1]),
        month("1912-01-01", [2, 3, 4], statuses=[1, 1, 3]),
        month("1912-01-01", ["", 30], level="2"),
        month("1912-01-01", [99], daily_mean="0"),
        month("2000-02-01", [""] * 28 + [0]),
    ]
    late_start = {"Data_Periodo_Desc_liquida_Inicio": "1990-01-01 00:00:00.0"}
    either.ana.gauges = [small("83000000", months=months, extra=late_start)]
    (gauge,) = rt.fetch_flows(tmp_path, "83000000").gauges
    assert (gauge.first_day, gauge.last_day) == ("1911-12-31", "2000-02-29")
    assert [",".join(row.values()) for row in rows(tmp_path / "flows/83000000.csv")] == [
        *("1911-12-31,1.0,1,", "1912-01-01,2.0,1,", "1912-01-02,30.0,2,"),
        *("1912-01-03,4.0,1,3", "2000-02-29,0.0,1,"),
    ]
    assert either.ana.tokens <= 1


def test_a_second_run_asks_for_nothing_and_refresh_asks_again(either, run, tmp_path):
    command = ("fetch", "flows", *NEAR, "--period", "1990-1999", "-o", tmp_path / "ana")
    first, asked = run(*command, "--json").json, len(either.log)
    assert [gauge["code"] for gauge in first["gauges"]] == ["99000009", "99000011"]
    assert "Found 2 gauges, with" in run(*command).out
    assert len(either.log) == asked
    assert run(*command, "--refresh", "--json").json == first
    assert len(either.log) == 2 * asked
    sources = json.loads((tmp_path / "ana/sources.json").read_text())["gauges"][0]
    assert "ANA" in sources["credit"]
    assert (sources["date"], sources["url"]) == (first["date"], first["url"])


def test_a_list_fetches_no_record_and_crosses_a_border(either, run, tmp_path):
    stages = {"Tipo_Estacao_Desc_Liquida": "0"}
    either.ana.gauges = [
        Gauge("65000001", -26.1, -50.0, "4.67e+006", name="=SÃO", state="PR"),
        Gauge("65000002", -26.3, -50.0),
        Gauge("65000003", -26.3, -50.0, extra=stages),
        Gauge("65000004", -26.36, -50.17),  # in the circle's box, and outside the circle
        Gauge("02650000", -26.2, -50.0, rain=True),
    ]
    found = run("fetch", "flows", "--near", "-26,2;-50", "--radius", 20, "--list", "--json").json
    areas = {gauge["code"]: gauge["area_km2"] for gauge in found["gauges"]}
    assert areas == {"65000001": 4.67e6, "65000002": None}
    assert "65000003" in found["warnings"][0]
    assert not either.asked("HidroSerie")


def test_rain_keeps_its_leading_zero_and_is_read_as_it_is(either, run, tmp_path):
    assert run("fetch", "rain", "2699001", "--period", "2000-2007", "-o", tmp_path).status == 0
    read = run("rain", "stats", tmp_path / "rain", "--gauges", tmp_path / "gauges.csv", "--json")
    (gauge,) = read.json["gauges"]
    assert (gauge["code"], gauge["lat"], gauge["years"]) == ("02699001", -26.92, 8)
    assert "Choose another folder" in run("fetch", "flows", "99000001", "-o", tmp_path).err


def test_gauges_without_data_an_area_or_a_position_are_named(services, run, tmp_path):
    services.ana.gauges += [small("1", area=None), small("2", months=[])]
    services.ana.gauges.append(replace(small("3"), lat=None))
    found = run("fetch", "flows", "1,2", 3, 4, 99000001, "-o", tmp_path, "--json").json
    assert found["without_data"] == ["00000002", "00000004"]
    assert [row["code"] for row in rows(tmp_path / "gauges.csv")] == ["00000001", "99000001"]
    assert len(found["warnings"]) == 3
    assert "want of an area" in str(
        rt.gauge_statistics(tmp_path / "flows", tmp_path / "gauges.csv").warnings
    )
    nothing = run("fetch", "flows", 2, "-o", tmp_path / "other")
    assert (nothing.status, (tmp_path / "other").exists()) == (2, False)


def test_a_later_run_adds_to_the_folder_and_spares_edits(services, tmp_path):
    services.ana.gauges = [small("83000001"), small("83000002")]
    rt.fetch_flows(tmp_path, "83000001")
    (record := tmp_path / "flows/83000001.csv").write_text("mended")
    assert "is kept" in rt.fetch_flows(tmp_path, "83000001").warnings[0]
    rt.fetch_flows(tmp_path, "83000002")
    assert (record.read_text(), len(rows(tmp_path / "gauges.csv"))) == ("mended", 2)
    (tmp_path / "gauges.csv").write_text("mine")
    with pytest.raises(rt.InputError, match="exists"):
        rt.fetch_flows(tmp_path, "83000001")
    rt.fetch_flows(tmp_path, "83000001", overwrite=True)
    assert rows(record)[0]["flow_m3s"] == "1.5"


def test_an_interrupted_run_keeps_its_gauges_and_goes_on(services, tmp_path):
    def interrupt(step, done, total):
        if (step, done) == ("Fetching gauges", 1):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rt.fetch_flows(tmp_path, [99000001, 99000002], progress=interrupt)
    assert len(rows(tmp_path / "gauges.csv")) == 1
    for name in ("gauges.csv", "sources.json"):  # as if it had been killed
        (tmp_path / name).unlink()
    assert rt.fetch_flows(tmp_path, [99000001, 99000002]).warnings == ()
    assert len(services.asked("HidroSerie")) == len(rows(tmp_path / "gauges.csv")) == 2


def test_a_token_is_renewed_on_a_401_and_at_the_end_of_its_life(services, login, monkeypatch):
    services.fail("99000002", Answer(401), times=1)
    rt.fetch_flows(None, [99000001, 99000002, 99000003])
    assert services.ana.tokens == 2
    monkeypatch.setattr(login_service, "TOKEN_LIFE_S", -1)
    rt.fetch_flows(None, [99000004, 99000005])
    assert services.ana.tokens == 4


def test_a_token_that_is_refused_twice_ends_the_run(services, login, run, tmp_path):
    services.fail("HidroSerieVazao", Answer(401))
    outcome = run("fetch", "flows", "--state", "SC", "-o", tmp_path / "ana")
    assert (outcome.status, services.ana.tokens) == (1, 2)
    assert "401" in outcome.err


@pytest.mark.parametrize("password", [PASSWORD, "wrong-ç", "two\nlines"])
def test_a_password_goes_to_the_login_alone(
    services, login, run, tmp_path, monkeypatch, caplog, password
):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("REGIOTOOL_ANA_PASSWORD", password)
    outcome = run("fetch", "flows", *NEAR, "--period", "1990-1991", "-o", tmp_path / "ana")
    assert outcome.status == {PASSWORD: 0, "wrong-ç": 1, "two\nlines": 2}[password]
    assert len([asked for asked in services.log if "senha" in asked.headers]) <= 1
    files = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    written = str([zlib.decompress(data) if data[:2] == b"x\x01" else data for data in files])
    for secret in (password[:5], "token-1"):
        assert secret not in outcome.out + outcome.err + caplog.text + written


def test_a_login_follows_no_redirect(services, login):
    services.fail("OAUth", Answer(302, headers={"Location": "/api/elsewhere"}))
    with pytest.raises(rt.ServiceError, match="302"):
        rt.fetch_flows(None, state="SC")
    assert len(services.log) == 1


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ((), "in one way"),
        (("1", "--state", "SC"), "in one way"),
        (("../x",), "no code"),
        (("--state", "XX"), "XX"),
        (("--near", "-26.9,-49.5"), "--radius"),
        (("--near", "-26.9", "--radius", 5), "latitude and a longitude"),
        (("--near", "-26.9,-49.5", "--radius", "nan"), "--radius"),
        (("--near", "-49.5,-26.9", "--radius", 5), "does not reach Brazil"),
        (("1", "--period", "2000"), "2000"),
    ],
)
def test_bad_input_is_refused_before_any_request(services, run, tmp_path, arguments, told):
    outcome = run("fetch", "flows", *arguments, "-o", tmp_path / "ana")
    assert (outcome.status, services.log) == (2, [])
    assert told in outcome.err


def test_rain_of_several_days_stays_marked(either, tmp_path):
    months = [month("2001-01-01", [1, "", "", 90, 2, 0, 40, "", 3], statuses="144414001")]
    either.ana.gauges = [small("02650000", rain=True, months=months)]
    (gauge,) = rt.fetch_rain(tmp_path, "2650000", period="2001-2001").gauges
    (record,) = read_records(tmp_path / "rain", quantity="rain").records.values()
    np.testing.assert_array_equal(record.values, [1, 0, 0, 90, 2, 0, 40, np.nan, 3])
    assert np.flatnonzero(record.source == ACCUMULATED).tolist() == [1, 2, 3, 5, 6]
    assert gauge.last_day == "2001-01-09"


@pytest.mark.parametrize("choice", [{"codes": "83000001"}, {"state": "SC"}])
def test_the_latest_revision_of_a_gauge_is_used(either, choice):
    either.ana.gauges = [
        small("83000001", area=year, river="N/A", extra={"DataAlt": f"{year}-01-01"})
        for year in (2005, 2020, 2010)
    ]
    (gauge,) = rt.fetch_flows(None, **choice).gauges
    assert (gauge.area_km2, gauge.river) == (2020, "")


def test_a_state_is_not_given_the_gauges_of_one_with_a_longer_name(services):
    names = ("MATO GROSSO", "MATO GROSSO DO SUL")
    table = [{"Codigo": code, "nmEstado": name} for code, name in enumerate(names, 1)]
    services.fail("HidroInventario", Answer(200, data_table("Table", table)))
    assert [gauge.code for gauge in rt.fetch_flows(None, state="MT").gauges] == ["00000001"]


def test_a_state_whose_inventory_is_empty_is_named(either):
    (warning,) = rt.fetch_flows(None, state=["SC", "RS"]).warnings
    assert "empty for RS" in warning


def test_a_reply_in_latin_1_is_read(services, login):
    body = '{"code": 200, "items": [{"codigoestacao": "1", "Estacao_Nome": "TIMBÓ"}]}'
    services.fail("HidroInventario", Answer(200, body.encode("latin-1")))
    assert rt.fetch_flows(None, 1).gauges[0].name == "TIMBÓ"


def test_an_atlas_of_a_download_holds_no_login(services, login, tmp_path):
    rt.fetch_flows(tmp_path, state="SC", period="1990-1999")
    sources = rt.AtlasSources(tmp_path / "gauges.csv", flows=tmp_path / "flows", variables=["mlt"])
    rt.build_atlas(tmp_path / "a", sources, rt.Interpolation("kriging"), rt.MapSettings(cell_m=2e4))
    written = b"".join(path.read_bytes() for path in tmp_path.glob("a/**/*.*"))
    assert b"99000001" in written
    assert not any(secret.encode() in written for secret in (USER, PASSWORD, "token-1"))
