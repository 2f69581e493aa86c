"""Each way in which a service fails."""

import os
import socket
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
from fixtures.servers.ana import data_table, envelope, month
from fixtures.servers.loopback import Answer

import regiotool as rt

CODES = ("99000001", "99000002", "99000003")
ENTITIES = b'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "1">]><a><Table><c>&b;</c></Table></a>'
FAULTS = {
    "404": (Answer(404, b"Not here"), "404"),
    "406": (envelope(406), "406"),
    "500": (envelope(500), "500"),
    "502": (Answer(502, b"<html>Bad gateway</html>"), "502"),
    "stall": (Answer(stall=True), "timed out"),
    "cut-off": (lambda right: replace(right, cut=True), "broke off"),
    "half": (lambda right: replace(right, body=right.body[:-40]), "cut off"),
    "empty": (Answer(200), "empty"),
    "page": (Answer(200, b"<html><body><p>Down</p></body></html>"), "error page"),
    "entities": (Answer(200, ENTITIES), "not the data"),
    "other gauge": (lambda r: replace(r, body=r.body.replace(b"99000002", b"7")), "another gauge"),
}


@pytest.mark.parametrize("service", ["open", "login"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_failed_gauge_ends_with_status_1_and_loses_no_other(
    services, run, tmp_path, request, monkeypatch, fault, service
):
    if service == "login":
        request.getfixturevalue("login")
    for index, gauge in enumerate(services.ana.gauges[:3]):
        services.ana.gauges[index] = replace(gauge, months=[month("1990-01-01", range(31))])
    command = ("fetch", "flows", *CODES, "--period", "1990-1990", "-o", tmp_path / "ana")
    answer, cause = FAULTS[fault]
    services.fail("=99000002&dataInicio" if service == "open" else "=99000002&Tipo", answer)
    if fault == "stall":
        monkeypatch.setenv("REGIOTOOL_TIMEOUT", "1.5")
    outcome = run(*command)
    assert outcome.status == 1
    assert all(text in outcome.err for text in ("99000002", cause, "again"))
    assert sorted(path.stem for path in tmp_path.glob("ana/flows/*")) == [CODES[0], CODES[2]]
    assert len((tmp_path / "ana/gauges.csv").read_text().splitlines()) == 3

    services.faults.clear()
    services.log.clear()
    assert len(run(*command, "--json").json["gauges"]) == 3
    assert len(services.asked("Hidro")) == 1


def test_a_passing_fault_is_retried_after_growing_pauses(services, pauses):
    for status in (502, 404, 500):
        services.fail("Hidro", Answer(status), times=1)
    services.fail("Hidro", Answer(429, headers={"Retry-After": 9}), times=1)
    assert len(rt.fetch_flows(None, CODES[0]).gauges) == 1
    assert [pause for pause in pauses if pause > 0.3] == [0.5, 1, 2, 9]


def test_an_error_in_a_reply_of_status_200_is_no_empty_record(services, tmp_path, request):
    services.fail("Historica", Answer(200, data_table("ErrorTable", [{"Error": "Timeout"}])))
    with pytest.raises(rt.ServiceError, match="Timeout"):
        rt.fetch_flows(tmp_path, CODES[0])
    request.getfixturevalue("login")
    services.fail("Vazao", replace(envelope(500), status=200))
    with pytest.raises(rt.ServiceError, match="500") as failure:
        rt.fetch_flows(tmp_path, CODES[0])
    assert list(failure.value.partial.failed) == [CODES[0]]


def test_a_dead_service_is_left_alone_within_a_minute(services, pauses, tmp_path):
    services.fail("Historica", Answer(502))
    with pytest.raises(rt.ServiceError) as failure:
        rt.fetch_flows(tmp_path, state="SC")
    assert len(failure.value.partial.failed) == 15
    assert sum(pauses) < 60


def test_the_rate_is_polite(services, monkeypatch):
    monkeypatch.setattr("regiotool.services.client.time", time)
    rt.fetch_flows(None, [*CODES, 4, 5, 6])
    assert np.ptp([asked.time for asked in services.log[1:]]) > 4 / 5


@pytest.mark.parametrize("what", ["flows", "rain", "dem", "annual-rain"])
def test_no_network_at_all(run, cache, pauses, tmp_path, monkeypatch, what):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for name in ("ANA", "DEM", "RAIN"):
            url = f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}/x"
            monkeypatch.setenv(f"REGIOTOOL_{name}_URL", url)
        where = ("--near", "-26.9,-49.5", "--radius", 200)
        outcome = run("fetch", what, *where, "-o", tmp_path / "out.tif")
    assert (outcome.status, list(tmp_path.iterdir())) == (1, [])
    assert "network" in outcome.err
    assert "secret" not in outcome.err
    assert sum(pauses) < 10


def test_a_damaged_or_unwritable_cache_only_costs_a_request(services, cache, monkeypatch):
    first = rt.fetch_flows(None, state="SC")
    (entry,) = cache.glob("downloads/*")
    entry.write_bytes(entry.read_bytes()[:-9])
    assert rt.fetch_flows(None, state="SC") == first
    monkeypatch.setenv("REGIOTOOL_CACHE", str(entry))
    assert "could not be cached" in rt.fetch_flows(None, state="SC").warnings[0]
    assert len(services.log) == 3


def test_the_cache_is_bounded(services, cache, monkeypatch):
    monkeypatch.setattr("regiotool.services.cache.MAX_BYTES", 1000)
    rt.fetch_flows(None, CODES)
    assert 0 < sum(path.stat().st_size for path in cache.glob("downloads/*")) <= 1000


def test_a_proxy_is_not_used_for_this_machine(services, monkeypatch):
    for name in ("HTTP_PROXY", "ALL_PROXY"):
        monkeypatch.setenv(name, "http://127.0.0.1:9")
    assert rt.fetch_flows(None, state="SC").gauges


@pytest.mark.parametrize(
    "setting", ["REGIOTOOL_ANA_URL", "REGIOTOOL_TIMEOUT", "REGIOTOOL_ANA_USER"]
)
def test_a_bad_setting_is_named(services, monkeypatch, setting):
    monkeypatch.setenv(setting, "soon")
    with pytest.raises(rt.InputError, match=setting):
        rt.fetch_flows(None, state="SC")


def test_every_address_is_on_loopback_and_site_loads_no_client():
    for name in ("ANA", "ANA_API", "DEM", "RAIN"):
        assert os.environ[f"REGIOTOOL_{name}_URL"].startswith("http://127.0.0.1:")
    code = "import sys, regiotool as rt; rt.evaluate_site(rt.locate(-26.9, -49.55, 420))"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'httpx' not in sys.modules"], check=True)
