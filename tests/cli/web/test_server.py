"""The server keeps to this computer, starts with a clear word and stops cleanly."""

import os
import queue
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import httpx
import psutil
import pytest

import regiotool
from regiotool.web import workspace
from regiotool.web.jobs import report_progress

SITE = {"lat": -26.9, "lon": -49.55, "area": 420}


def test_it_listens_on_the_loopback_address_alone(plain_server):
    port = urlsplit(plain_server.url).port
    own = (c for c in psutil.Process().net_connections() if c.status == "LISTEN")
    assert [c.laddr.ip for c in own if c.laddr.port == port] == ["127.0.0.1"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test"},
        {"Host": "127.0.0.1.example.test"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused(client, headers):
    for path in ("/", "/api/site", "/static/main.js"):
        assert client.get(path, params=SITE, headers=headers).status_code == 403
    assert client.post("/page/kept", data={"site": "lat=1"}, headers=headers).status_code == 403


def test_its_own_names_and_a_link_from_elsewhere_are_let_in(client):
    host = f"localhost:{client.base_url.port}"
    assert client.get("/", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert client.get("/", params=SITE, headers=link).status_code == 200


@pytest.mark.parametrize(
    "path",
    [
        "/static/..%2fapp.py",
        "/leaflet/..%2f__init__.py",
        "/files/layer.tif?atlas=bicca&layer=../atlas.json",
        "/files/layer.tif?atlas=data/atlas&layer=mlt",
    ],
)
def test_a_request_cannot_name_a_file(client, path):
    response = client.get(path)
    assert response.status_code in (400, 404)
    assert response.json()["error"]


def test_a_port_in_use_gets_a_clear_message(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        outcome = run("serve", "--port", port, "--no-browser")
    assert outcome.status == 2
    assert f"Port {port} is in use" in outcome.err
    assert "--port" in outcome.err


@pytest.mark.parametrize("option", ["--atlas=nowhere", "--dem=none.tif", "--port=70000"])
def test_a_bad_option_is_refused_before_it_serves(run, option):
    outcome = run("serve", "--no-browser", "--port=0", option)
    assert (outcome.status, outcome.out) == (2, "")
    assert option.split("=")[1] in outcome.err


@pytest.mark.parametrize("module", ["flask", "waitress", "xstatic.pkg.leaflet"])
def test_a_missing_extra_says_how_to_install_it(run, monkeypatch, module):
    monkeypatch.setitem(sys.modules, module, None)
    outcome = run("serve", "--no-browser")
    assert (outcome.status, '".[web]"' in outcome.err) == (2, True)


def test_it_opens_the_browser_and_frees_its_port(monkeypatch):
    opened = queue.Queue()
    monkeypatch.setattr("webbrowser.open", opened.put)
    with regiotool.serve("bicca", port=0) as web_map:
        assert opened.get(timeout=30) == web_map.url
    regiotool.serve(port=urlsplit(web_map.url).port, browser=False).close()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize("sent", ["SIGINT", "SIGTERM"])
def test_ctrl_c_stops_it_cleanly_in_the_middle_of_work(tmp_path, sent):
    command = [sys.executable, "-m", "regiotool", "serve", "--port=0", "--no-browser"]
    with subprocess.Popen(
        command,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        try:
            url = server.stdout.readline().split()[-1]
            with (
                httpx.Client(base_url=url, trust_env=False) as client,
                ThreadPoolExecutor() as pool,
            ):
                pool.submit(client.get, "/files/layer.tif?layer=mlt", headers={"X-Job": "a"})
                while not client.get("/page/jobs/a", timeout=60).json()["total"]:
                    time.sleep(0.05)
                server.send_signal(getattr(signal, sent))
                out, err = server.communicate(timeout=60)
        finally:
            server.kill()
    assert (server.returncode, out.splitlines()[-1], err) == (0, "Stopped.", "")
    assert list(tmp_path.iterdir()) == []


def test_long_work_shows_progress_blocks_no_other_site_and_can_be_stopped(serving, monkeypatch):
    begun = threading.Event()

    class SlowTerrain:
        def delineate(self, lat, lon, area_km2):
            for _ in range(6000):
                report_progress("Fetching tiles", 1, 4)
                begun.set()
                time.sleep(0.01)

    monkeypatch.setattr(workspace, "terrain_for", lambda dem, progress: SlowTerrain())
    client = serving("bicca", "auto")
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(client.get, "/page/site", params=SITE, headers={"X-Job": "slow"})
        assert begun.wait(60)
        state = client.get("/page/jobs/slow?lang=pt").json()
        assert state == {"text": "Baixando o terreno", "done": 1, "total": 4}
        assert client.get("/page/site", params=SITE | {"terrain": "no"}).status_code == 200
        assert not slow.done()
        client.delete("/page/jobs/slow")
        assert slow.result().status_code == 409
