"""What each address answers. ``/api/site`` is for scripts; the others are the page's own."""

import io
import json
import re
import secrets
import threading
from functools import lru_cache
from typing import Any

from flask import Flask, Response, abort, g, render_template, request, send_file

from regiotool.errors import InputError
from regiotool.formats.files.json_text import json_text
from regiotool.messages import Message
from regiotool.terrain.catchments import Terrain
from regiotool.web.guard import BASE_MAP_HOST
from regiotool.web.jobs import report_progress
from regiotool.web.map.bands import surface_layer
from regiotool.web.map.places import places
from regiotool.web.map.surfaces import layer_names, surface_geotiff
from regiotool.web.map.terrain_rivers import fetched_rivers, terrain_rivers
from regiotool.web.parameters import LONGEST_TEXT, SiteRequest, pasted_position, read_request
from regiotool.web.site_tables import MOST_KEPT, SiteTable, kept_table, uploaded_table
from regiotool.web.views.answer import answer_view
from regiotool.web.views.comparison import comparison_view
from regiotool.web.views.form import form_fields
from regiotool.web.views.words import Words, labels
from regiotool.web.workspace import Workspace
from regiotool.workflows.reports.site import write_site_report
from regiotool.workflows.site.catchment_file import write_catchment

MOST_UPLOAD_MB = 5
_TABLES_HELD, _LAYERS_HELD = 4, 24
_TABLE_FORMATS = "<any(xlsx, csv, gpkg):suffix>"
_DRAWING = threading.Lock()  # matplotlib's settings are the whole process's
_STEPS = {
    "Computing tiles": "step_layer",
    "Fetching tiles": "step_fetching",
    "Finding the catchment": "step_catchment",
    "Finding tiles": "step_fetching",
    "Reading the terrain": "step_catchment",
    "Sites": "step_sites",
    "Tracing flow directions": "step_catchment",
}


def json_response(content: object, status: int = 200) -> Response:
    """Plain data, or the JSON that was already made of it."""
    text = content if isinstance(content, str) else _compact(content)
    return Response(text, status, mimetype="application/json")


class Routes:
    """The routes of one server, and what they remember."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._atlases = workspace, workspace.atlases
        self._tables: dict[str, SiteTable] = {}
        self._tables_lock = threading.Lock()
        self._places = lru_cache(_LAYERS_HELD)(self._make_places)
        self._layer = lru_cache(_LAYERS_HELD)(self._make_layer)
        self._rivers = lru_cache(1)(lambda terrain: _compact(terrain_rivers(terrain)))

    def add_to(self, app: Flask) -> None:
        """Give each route its address."""
        for method, rule, route in (
            ("GET", "/", self.page),
            ("GET", "/api/site", self.site_json),
            ("GET", "/page/site", self.site_view),
            ("GET", "/page/position", self.position),
            ("GET", "/page/places", self.places),
            ("GET", "/page/layer", self.layer),
            ("GET", "/page/rivers", self.rivers),
            ("POST", "/page/kept", self.kept),
            ("POST", "/page/tables", self.upload),
            ("GET", "/page/tables/<token>", self.table),
            ("GET", "/page/jobs/<token>", self.job),
            ("DELETE", "/page/jobs/<token>", self.abandon),
            ("GET", "/files/report.html", self.report),
            ("GET", "/files/catchment.<any(gpkg, geojson):suffix>", self.catchment),
            ("GET", "/files/layer.tif", self.geotiff),
            ("POST", f"/files/kept.{_TABLE_FORMATS}", self.kept_file),
            ("GET", f"/files/tables/<token>.{_TABLE_FORMATS}", self.table_file),
        ):
            app.add_url_rule(rule, view_func=route, methods=[method])

    def page(self) -> str:
        """The page. An atlas that this server lacks is not hidden: its site is then refused."""
        say, terrain = g.say, self._workspace.terrain
        wanted = request.args.get("atlas", "").casefold()
        key = next((k for k in self._atlases.keys if k.casefold() == wanted), self._atlases.first)
        titles = {each: self._atlas_title(each) for each in self._atlases.keys}
        with self._atlases.lend(key) as atlas:
            settings = {
                "lang": say.code,
                "atlas": key,
                "bounds": atlas.bounds,
                "terrain": terrain and ("fetched" if terrain.is_fetched else "file"),
                "base_map": BASE_MAP_HOST + "/{z}/{x}/{y}.png",
                "most_kept": MOST_KEPT,
                "most_upload_bytes": MOST_UPLOAD_MB * 2**20,
                "words": {k: texts[say.code] for k, texts in labels().items()}
                | {
                    "ask_area": say.message(Message("site.no_area")),
                    "too_large": say.message(
                        Message("web.upload_too_large", most_mb=MOST_UPLOAD_MB)
                    ),
                },
            }
            return render_template(
                "page.html",
                say=say,
                settings=settings,
                atlases=titles,
                layers=layer_names(atlas),
                fields=form_fields(atlas, terrain is not None, say),
            )

    def site_json(self) -> Response:
        """What ``site --json`` prints."""
        asked = _asked()
        named = {"name": asked.name} if asked.name else {}
        return json_response(json_text(named | self._workspace.answer(asked).to_json()) + "\n")

    def site_view(self) -> Response:
        """The answer as the page shows it."""
        asked = self._on_page_atlas()
        answer, title = self._workspace.page_answer(asked), self._atlas_title(asked.atlas)
        return json_response(answer_view(asked, answer, title, g.say))

    def position(self) -> Response:
        """The latitude and longitude in a pasted text, or null."""
        return json_response(pasted_position(request.args.get("text", "")[: 10 * LONGEST_TEXT]))

    def places(self) -> Response:
        """The context and the gauges."""
        return json_response(self._places(self._atlas_key(), g.say))

    def layer(self) -> Response:
        """One of the atlas's surfaces."""
        return json_response(self._layer(self._atlas_key(), request.args["layer"], g.say))

    def rivers(self) -> Response:
        """Those of the terrain's file or, where it is fetched, those around a site."""
        terrain = self._workspace.terrain or abort(404)
        if isinstance(terrain.source, Terrain):
            return json_response(self._rivers(terrain.source))
        asked = self._on_page_atlas()
        with self._atlases.lend(asked.atlas) as atlas:
            site = asked.site(atlas)
        with self._workspace.scratch() as folder:
            return json_response(fetched_rivers(site.lat, site.lon, folder, report_progress))

    def kept(self) -> Response:
        """The kept sites, side by side."""
        return json_response(comparison_view(self._kept_table(), g.say, removable=True))

    def upload(self) -> Response:
        """Answer a table of sites, and hold it for download."""
        file = request.files["table"]
        name = re.split(r"[/\\]", file.filename or "")[-1][:80]
        table = uploaded_table(self._workspace, name, file.read(), request.form, g.say)
        with self._tables_lock:
            held = list(self._tables.items())[1 - _TABLES_HELD :]
            self._tables = dict([*held, (token := secrets.token_hex(8), table)])
        return self.table(token)

    def table(self, token: str) -> Response:
        """An uploaded table's sites, side by side."""
        view = comparison_view(self._held(token), g.say, removable=False)
        return json_response(view | {"token": token})

    def job(self, token: str) -> Response:
        """How far a request has come."""
        job = self._workspace.jobs.find(token)
        text = g.say(_STEPS[job.step]) if job.step in _STEPS else None
        return json_response({"text": text, "done": job.done, "total": job.total})

    def abandon(self, token: str) -> Response:
        """End a request at its next step."""
        self._workspace.jobs.find(token).abandoned = True
        return json_response({})

    def report(self) -> Response:
        """The site's report."""
        asked = self._on_page_atlas()
        answer, terrain = self._workspace.page_answer(asked), self._workspace.terrain
        dem = terrain.dem if terrain else None
        with self._workspace.scratch() as folder:
            path = folder / "site.html"
            with _DRAWING, self._atlases.lend(asked.atlas) as atlas:
                write_site_report(path, atlas, answer, g.say.code, name=asked.name, dem=dem)
            return _download(path.read_bytes(), asked.name or g.say("site"), "html")

    def catchment(self, suffix: str) -> Response:
        """The site's catchment."""
        asked = self._on_page_atlas()
        site = self._workspace.page_answer(asked).site
        with self._workspace.scratch() as folder:
            write_catchment(path := folder / f"catchment.{suffix}", site)
            return _download(path.read_bytes(), f"{asked.name or ''} {g.say('catchment')}", suffix)

    def geotiff(self) -> Response:
        """A surface's raster."""
        key, name = self._atlas_key(), request.args["layer"]
        with self._workspace.scratch() as folder, self._atlases.lend(key) as atlas:
            content = surface_geotiff(atlas, name, folder, report_progress)
        return _download(content, f"{key} {name}", "tif")

    def kept_file(self, suffix: str) -> Response:
        """The kept sites, with every figure."""
        return self._table_download(self._kept_table(), g.say("kept_sites"), suffix)

    def table_file(self, token: str, suffix: str) -> Response:
        """What ``sites`` writes for an uploaded table."""
        table = self._held(token)
        stem = f"{table.title.rpartition('.')[0]} {g.say('results')}"
        return self._table_download(table, stem, suffix)

    def _table_download(self, table: SiteTable, stem: str, suffix: str) -> Response:
        with self._workspace.scratch() as folder:
            return _download(table.file(suffix, folder), stem, suffix)

    def _kept_table(self) -> SiteTable:
        return kept_table(self._workspace, request.form.getlist("site") or abort(400), g.say)

    def _held(self, token: str) -> SiteTable:
        if (table := self._tables.get(token)) is None:
            raise InputError.of("web.table_gone")
        return table

    def _atlas_key(self) -> str:
        return self._atlases.key(request.args.get("atlas"))

    def _atlas_title(self, text: str | None) -> str:
        with self._atlases.lend(text) as atlas:
            return str(g.say.atlas(self._atlases.key(text), atlas))

    def _on_page_atlas(self) -> SiteRequest:
        asked = _asked()
        asked.fields["atlas"] = self._atlases.key(asked.atlas)
        return asked

    def _make_places(self, key: str, say: Words) -> str:
        with self._atlases.lend(key) as atlas:
            return _compact(places(atlas, say))

    def _make_layer(self, key: str, name: str, say: Words) -> str:
        with self._atlases.lend(key) as atlas:
            return _compact(surface_layer(atlas, name, say, report_progress))


def _asked() -> SiteRequest:
    return read_request(request.args.items(multi=True))


def _compact(content: Any) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False)


def _download(content: bytes, stem: str, suffix: str) -> Response:
    name = re.sub(r"\W+", "-", stem)[:80].strip("-") or "regiotool"
    return send_file(io.BytesIO(content), as_attachment=True, download_name=f"{name}.{suffix}")
