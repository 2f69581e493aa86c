"""Fill an HTML template. Every value is escaped, and every picture is inside the page."""

import base64
from functools import partial
from typing import Any

import jinja2

import regiotool
from regiotool.report.language import Language, capitalised
from regiotool.report.pages.remarks import remarks
from regiotool.report.rounding import as_given, rounded


def render(template: str, say: Language, /, **content: Any) -> str:
    """The page. In a template ``say`` translates, and the filters format a number (``n``), an
    input (``given``), an estimate (``rounded``), a PNG (``uri``) and messages (``remarks``).
    """
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("regiotool.report.pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(n=say.number, uri=_data_uri, capitalised=capitalised)
    environment.filters.update(rounded=partial(rounded, say=say), remarks=partial(remarks, say=say))
    environment.filters.update(given=partial(as_given, say=say))
    environment.globals.update(say=say, version=regiotool.__version__)
    return environment.get_template(template).render(content)


def _data_uri(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode("ascii")
