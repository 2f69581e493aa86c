"""The Flask application: its guard, its errors and its routes."""

from flask import Flask, Response, request

from regiotool.errors import RegiotoolError
from regiotool.formats.files.json_text import json_text
from regiotool.messages import COMMAND, Message
from regiotool.web.guard import is_foreign, with_policies
from regiotool.web.parameters import read_request
from regiotool.web.workspace import Workspace


def make_app(workspace: Workspace) -> Flask:
    """The application on one workspace."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = 5 * 2**20
    app.before_request(
        lambda: _json({"error": Message("web.foreign")}, 403) if is_foreign() else None
    )
    app.after_request(with_policies)
    app.register_error_handler(RegiotoolError, lambda error: _json({"error": error.message}, 400))

    @app.get("/api/site")
    def site() -> Response:
        with COMMAND.speaking():
            asked = read_request(request.args.items(multi=True))
            named = {"name": asked.name} if asked.name else {}
            return _json(named | workspace.answer(asked).to_json())

    return app


def _json(content: object, status: int = 200) -> Response:
    return Response(json_text(content) + "\n", status, mimetype="application/json")
