import base64
import csv
import io
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

TAGS = {
    *("html", "head", "meta", "title", "style", "body", "footer", "nav", "section", "div", "img"),
    *("h1", "h2", "h3", "p", "b", "span", "a", "ul", "li", "figure", "figcaption"),
    *("table", "caption", "thead", "tr", "th", "td"),
}
ENGLISH = re.compile(
    r"\b(?:the|and|of|to|is|are|with|from|by|in|at|flows?|energy|years?|gauges?|mean|noise|brazil"
    r"|records?|none|left|area|site|daily|monthly|unnamed)\b(?!\.csv)",
    re.IGNORECASE,
)


class Page(HTMLParser):
    """A report, checked to be well nested and to need nothing else: its text, rows and pictures."""

    def __init__(self, html):
        super().__init__()
        self.rows, self.pictures, self._open, self._text = [], {}, [], []
        self._ids, self._links = set(), set()
        self.feed(html)
        self.text = " ".join("".join(self._text).split())
        assert not self._open
        assert self._links <= self._ids
        assert not re.search(r"\b(nan|inf|None)\b(?! has)|\{\w+[:}]", self.text)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        assert tag in TAGS
        assert not any(name.startswith("on") for name in attributes)
        self._ids.add("#" + attributes.get("id", ""))
        self._links |= {attributes["href"]} if "href" in attributes else set()
        if tag == "img":
            kind, data = attributes["src"].split(",")
            assert kind == "data:image/png;base64"
            png = base64.b64decode(data)
            Image.open(io.BytesIO(png)).verify()
            self.pictures.setdefault(attributes["alt"], []).append(png)
        elif tag != "meta":
            self._open.append(tag)
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._text.append(" ")

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, data):
        if "style" in self._open:
            assert not re.search(r"url\(|@import", data)
            return
        self._text.append(data)
        if {"td", "th"} & set(self._open):
            self.rows[-1][-1] = " ".join((self.rows[-1][-1] + data).split())

    def check_for_a_client(self, lang="en"):
        """No option, argument or bare symbol; and in Portuguese no English or decimal point."""
        text = " ".join([self.text.partition("regiotool 0")[0], *self.pictures])
        assert not re.findall(r"--[a-z]|`|Fc/F|\b[a-z]+_[a-z0-9]+\b|\b(?:Give|Informe) “", text)
        if lang == "pt":
            assert not ENGLISH.findall(text.replace("CC BY", ""))
            assert not re.findall(r"\d\.\d", text)

    def row(self, first):
        """The other cells of the first row that starts so."""
        return next(row[1:] for row in self.rows if row[0] == first)


@pytest.fixture(scope="session")
def page():
    return Page


@pytest.fixture(scope="session")
def awkward():
    return """<script>"A" & 'B'</script> R$ 5^{ $"""


@pytest.fixture
def build(run, tmp_path, awkward):
    """Build a small atlas from columns, at seeded places. The first gauge has the awkward name."""

    def build(columns, *options):
        count = len(next(iter(columns.values())))
        lat, lon = np.random.default_rng(1).uniform((-28, -52), (-26, -50), (count, 2)).T
        table = {"code": [f"G{row}" for row in range(count)], "lat": lat, "lon": lon}
        table |= {"name": [awkward, *["Rio"] * (count - 1)], **columns}
        with (tmp_path / "gauges.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([table, *zip(*table.values(), strict=True)])
        folder = tmp_path / "atlas"
        outcome = run("build", tmp_path / "gauges.csv", "-o", folder, "--cell", 10_000, *options)
        assert outcome.status == 0, outcome.err
        return folder, Page((folder / "report.html").read_text(encoding="utf-8"))

    return build


@pytest.fixture
def write_report(run, tmp_path):
    """The page and the JSON of one run of a command. The page must suit a client."""

    def write_report(*arguments, lang="en"):
        path = tmp_path / "report.html"
        answer = run(*arguments, "--report", path, "--overwrite", "--lang", lang, "--json").json
        page = Page(path.read_text(encoding="utf-8"))
        page.check_for_a_client(lang)
        return page, answer

    return write_report


@pytest.fixture(scope="session")
def shows():
    """Whether the numbers in some cells are these values, rounded to two figures or more."""

    def shows(cells, values):
        texts = re.findall(r"-?\d+[.,]?\d*", " ".join(cells).replace(",", "."))
        values = list(values.values() if isinstance(values, dict) else values)
        assert len(texts) >= len(values)
        for text, value in zip(texts, values, strict=False):
            whole, _, decimals = text.partition(".")
            unit = (
                10.0 ** -len(decimals) if decimals else 10 ** (len(whole) - len(whole.rstrip("0")))
            )
            assert abs(float(text) - value) <= unit / 2 + 1e-9, (text, value)
        return float(texts[0]) == pytest.approx(values[0], rel=0.05)

    return shows
