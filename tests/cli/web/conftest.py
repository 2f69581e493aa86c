import os

import httpx
import pytest

import regiotool


@pytest.fixture(scope="session")
def plain_server():
    """With no atlas named and no terrain."""
    with regiotool.serve(port=0, browser=False) as web_map:
        yield web_map


@pytest.fixture
def client(plain_server):
    with httpx.Client(base_url=plain_server.url, trust_env=False, timeout=120) as client:
        yield client


@pytest.fixture
def serving():
    """Start another server, and give a client of it: serving(atlas, dem)."""
    opened = []

    def start(*arguments):
        web_map = regiotool.serve(*arguments, port=0, browser=False)
        opened.extend([web_map, httpx.Client(base_url=web_map.url, trust_env=False, timeout=120)])
        return opened[-1]

    yield start
    for each in reversed(opened):
        each.close()


@pytest.fixture(scope="session")
def _browser():
    missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    try:
        from cli.web import chromium
    except ImportError:
        missing("it needs Selenium, from the extra dev")
    if not all(chromium.programs()):
        missing("it needs Chromium and its driver (Debian's chromium and chromium-driver)")
    driver = chromium.start()
    yield driver
    driver.quit()


@pytest.fixture
def page(_browser, tmp_path):
    """Whatever a test does, no script may fail and no other host may be asked."""
    from cli.web.chromium import Page

    (tmp_path / "downloads").mkdir()
    page = Page(_browser, tmp_path / "downloads")
    page.hosts_asked(), page.faults()
    yield page
    faults, hosts = page.faults(), page.hosts_asked()
    _browser.execute_script("localStorage.clear(); sessionStorage.clear()")
    _browser.get("about:blank")
    assert (faults, hosts) == ([], {"127.0.0.1"})
