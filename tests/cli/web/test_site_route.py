"""/api/site gives what `site --json` prints, and the page's errors name their field."""

import string
from concurrent.futures import ThreadPoolExecutor

import pytest
from fixtures.servers.examples import SITE as VALLEY_SITE

from regiotool.energy.plant_description import PLANT_FIELDS
from regiotool.messages import wording
from regiotool.web.parameters import parameter
from regiotool.web.views.refusals import PAGE_WORDS

SITE = {"lat": "-26.90", "lon": "-49.55", "area": "420"}
PLANT = SITE | {"head": "45", "design_flow": "12"}


def options(query):
    return [f"--{name.replace('_', '-')}={value}" for name, value in query.items()]


@pytest.mark.parametrize(
    "query",
    [
        SITE,
        PLANT,
        {"lat": "-26.9", "lon": "-49.55"},
        PLANT | {"atlas": "bicca", "model": "lognormal3", "seed": "3", "correlation": "0,4"},
        PLANT | {"atlas": "brazil", "name": "Salto <Alto> é", "residual_flow": "70% Q7,10"},
        {"lat": "19°30'S", "lon": "43 30 W", "area": "1.250,5", "gross_head": "80", "units": "2"}
        | {"installed_power": "9", "turbine": "auto", "teif": "0.02", "internal_use": "0.05"},
    ],
    ids=["flows", "plant", "no area", "model", "brazil", "minas"],
)
def test_the_route_gives_the_very_text_that_site_prints(client, run, query):
    printed, response = (
        run("site", "--json", *options(query)),
        client.get("/api/site", params=query),
    )
    assert (printed.status, response.status_code) == (0, 200)
    assert response.text == printed.out


def test_it_does_so_with_the_servers_atlas_and_terrain(serving, run, raster, valley, place):
    (lat, lon), dem = place(100, 41), raster(valley)
    query = {"lat": lat, "lon": lon, "head": 30}
    response = serving("brazil", dem).get("/api/site", params=query)
    assert (
        response.text == run("site", "--json", "--atlas=brazil", "--dem", dem, *options(query)).out
    )
    assert response.json()["delineation"]["area_km2"] > 300


def test_it_does_so_with_a_fetched_terrain(serving, run, services):
    client, query = serving(None, "auto"), dict(zip(("lat", "lon"), VALLEY_SITE, strict=True))
    response = client.get("/api/site", params=query)
    assert response.text == run("site", "--json", "--dem=auto", *options(query)).out
    assert client.get("/page/rivers", params=query).json()["rivers"]


def test_without_the_terrains_service_a_script_gets_502_and_the_page_asks_for_the_area(
    serving, cache, pauses
):
    client, query = serving(None, "auto"), {"lat": -26.9, "lon": -49.55, "head": 45}
    assert client.get("/api/site", params=query).status_code == 502
    view = client.get("/page/site", params=query).json()
    assert view["needs_area"]
    assert "could not be downloaded" in view["html"]


def test_clients_at_once_each_get_their_own_answer(client):
    queries = [
        PLANT | {"lat": -26 - n / 10, "atlas": ("bicca", "brazil")[n % 2]} for n in range(12)
    ]

    def ask(query):
        return client.get("/api/site", params=query).raise_for_status().text

    with ThreadPoolExecutor(len(queries)) as pool:
        assert list(pool.map(ask, queries)) == list(map(ask, queries))


REFUSED = [
    ({"area": "-3"}, "area"),
    ({"area": "8e6"}, "area"),
    ({"area": "1,234"}, "area"),
    ({"area": "420 km2"}, "area"),
    ({"area": "nan"}, "area"),
    ({"lat": ""}, "lat"),
    ({"lat": "26.9"}, "lat"),
    ({"lat": "95"}, "lat"),
    ({"lon": "west"}, "lon"),
    ({"head": ""}, "head"),
    ({"head": "0"}, "head"),
    ({"head": "1e400"}, "head"),
    ({"head": "", "design_flow": "", "correlation": "0.3"}, "head"),
    ({"efficiency": "85"}, "efficiency"),
    ({"units": "1.5"}, "units"),
    ({"min_flow": "40"}, "min_flow"),
    ({"head_loss": "40"}, "head_loss"),
    ({"teif": "2"}, "teif"),
    ({"installed_power": "4"}, "design_flow"),
    ({"turbine": "pelton", "head": "5"}, "turbine"),
    ({"turbine": "auto", "head": "1"}, "turbine"),
    ({"turbine": "kaplan", "efficiency": "0.9"}, "turbine"),
    ({"residual_flow": "50% Q42"}, "residual_flow"),
    ({"residual_flow": "50% Q7,10", "atlas": "bicca"}, "residual_flow"),
    ({"correlation": "2"}, "correlation"),
    ({"name": "x" * 201}, "name"),
    ({"seed": "-1"}, "seed"),
    ({"atlas": "data/atlas"}, "atlas"),
    ({"design-flow": "12"}, None),
    ({"dem": "terrain.tif"}, None),
    ({"attribute.rain": "12"}, None),
]


@pytest.mark.parametrize(("change", "field"), REFUSED, ids=[str(c)[:50] for c, _ in REFUSED])
def test_bad_input_is_refused_beside_its_field_in_the_pages_language(client, change, field):
    assert client.get("/api/site", params=PLANT | change).status_code == 400
    responses = [
        client.get("/page/site", params=PLANT | change | {"lang": x}) for x in ("en", "pt")
    ]
    assert [(each.status_code, each.json()["field"]) for each in responses] == [(400, field)] * 2
    english, portuguese = (each.json()["error"] for each in responses)
    assert not {"is", "the", "must", "Give"} & set(portuguese.split())
    assert not any(sign in english + portuguese for sign in ("--", "`", "{"))


def test_a_script_gets_the_commands_own_error(client, run):
    query = {"lat": -26.9, "lon": -49.55, "head": 45}
    error = client.get("/api/site", params=query).json()["error"]
    assert f"Error: {error}\n" == run("site", *options(query)).err


def test_a_repeated_parameter_is_refused(client):
    response = client.get("/api/site", params=[*PLANT.items(), ("head", "50")])
    assert (response.status_code, "head twice" in response.text) == (400, True)


def test_the_form_has_every_plant_field_that_needs_no_file(client):
    html = client.get("/").text
    lacking = [name for name in PLANT_FIELDS if f'name="{parameter(name)}"' not in html]
    assert sorted(lacking) == ["downstream_level_m", "forebay_level_m"]


@pytest.mark.parametrize(("code", "own"), PAGE_WORDS.items())
def test_the_pages_wording_uses_only_its_messages_values(code, own):
    def names(code):
        subject, name = code.split(".")
        parts = string.Formatter().parse(wording(subject)[name]["en"])
        return {key for _, key, _, _ in parts if key and key[0] != "@"}

    assert names(own) <= names(code)
    assert "pt" in wording("refusal")[own.split(".")[1]]


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("-26,9; -49,55", [-26.9, -49.55]),
        ("49°30'W 26°45'S", [-26.75, -49.5]),
        ("26 47 30.5 S", None),
        ("-26,9", None),
    ],
)
def test_a_pasted_pair_is_told_from_one_angle(client, text, pair):
    assert client.get("/page/position", params={"text": text}).json() == pair
