"""The items of a JSON or XML document, such as a reply of ANA's services, as rows."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from xml.parsers import expat

from regiotool.errors import InputError
from regiotool.formats.tables.sheets import Sheet, cell_of
from regiotool.formats.tables.text import OtherKindError

MAX_COLUMNS = 1000

_XML_SCHEMA = "http://www.w3.org/2001/XMLSchema "


def json_sheet(text: str, label: str) -> Sheet:
    """A row for each flat object in a list."""
    try:
        items = list(_json_items(json.loads(text)))
    except (ValueError, RecursionError) as error:
        raise InputError.of("records.bad_json", label=label, error=error) from None
    if not items:
        raise OtherKindError.of("records.no_items", label=label, kind="JSON")
    return _sheet(items, label)


def _json_items(node: object, in_list: bool = False) -> Iterator[dict[str, object]]:
    if isinstance(node, list):
        for child in node:
            yield from _json_items(child, in_list=True)
    elif isinstance(node, dict) and in_list and isinstance(node.get("properties"), dict):
        yield node["properties"]  # a feature of GeoJSON
    elif isinstance(node, dict):
        lists = [child for child in node.values() if isinstance(child, list | dict)]
        if in_list and node and not lists:
            yield node
        for child in lists:
            yield from _json_items(child)


def xml_sheet(text: str, label: str) -> Sheet:
    """A row for each element of the commonest kind that holds only fields."""
    tag, items = xml_items(text, label)
    if not items:
        raise OtherKindError.of("records.no_items", label=label, kind="XML")
    if tag == "ErrorTable":
        reason = " ".join(" ".join(items[0].values()).split())[:200]
        raise OtherKindError.of("records.service_error", label=label, reason=reason)
    if tag == "SerieHistorica":  # the service leaves out the element of a missing day
        prefixes = {name[:5] for item in items for name in item if name[5:7].isdigit()}
        days = [f"{p}{day:02}" for p in prefixes & {"Vazao", "Chuva"} for day in range(1, 32)]
        items[0] = dict.fromkeys(days + [f"{day}Status" for day in days], "") | items[0]
    return _sheet(items, label)


def xml_items(text: str | bytes, label: str) -> tuple[str, list[dict[str, str]]]:
    """The commonest element whose children hold only text, and the fields of each one.

    A document type is refused, so no entity is ever declared, expanded or fetched.

    >>> xml_items("<a><b><c>1</c></b><b><c>2</c><d/></b></a>", "reply")
    ('b', [{'c': '1'}, {'c': '2', 'd': ''}])
    """
    found: list[tuple[str, dict[str, str]]] = []
    fields: list[dict[str, str] | None] = [{}]  # of each open element; None once it holds an item
    pieces: list[str] = []

    def start(name: str, attributes: object) -> None:
        fields.append({})
        pieces.clear()

    def end(name: str) -> None:
        own, tag = fields.pop(), name.rpartition(" ")[2]
        if own == {} and not name.startswith(_XML_SCHEMA):
            if fields[-1] is not None:
                fields[-1][tag] = "".join(pieces).strip()
            return
        if own:
            found.append((tag, own))
        fields[-1] = None

    def refuse(*declaration: object) -> None:
        raise OtherKindError.of("records.xml_doctype", label=label)

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = pieces.append, refuse
    try:
        parser.Parse(text.lstrip(), True)
    except OtherKindError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise OtherKindError.of("records.bad_xml", label=label, error=error) from None
    tag = next((tag for tag, _ in Counter(tag for tag, _ in found).most_common(1)), "")
    return tag, [item for each, item in found if each == tag]


def _sheet(items: Sequence[Mapping[str, object]], label: str) -> Sheet:
    names = list(dict.fromkeys(name for item in items for name in item))
    if len(names) > MAX_COLUMNS:
        raise OtherKindError.of("records.too_many_fields", label=label, most=MAX_COLUMNS)
    rows = [names, *([cell_of(item.get(name)) for name in names] for item in items)]
    return Sheet(label, rows, list(range(len(rows))), row_word="item")
