"""JSON: a graph of nodes and links, as NetworkX and D3 keep one, or a list of records."""

import json
from collections.abc import Iterator
from itertools import product
from typing import Any

from ...errors import InputError
from .. import limits
from ..bytes.source import Source
from ..bytes.text import to_utf8
from ..cells.table import Table
from ..options import ReadOptions
from .graphs import GraphBuilder, GraphFile, Records

_ENDS = (("source", "target"), ("from", "to"))


def read_node_link(source: Source, options: ReadOptions) -> GraphFile:
    graph = GraphBuilder(source.name)
    content, *more = _documents(source, options, graph.notes)
    # Cytoscape wraps the lists in `elements`, and each of their items in `data`.
    lists = content["elements"] if isinstance(content.get("elements"), dict) else content
    nodes, links = lists.get("nodes"), lists.get("edges", lists.get("links"))
    if more or not _are_records(nodes) or not _are_records(links):
        raise _unknown_shape(source)
    nodes, links = ([_unwrapped(item) for item in items] for items in (nodes, links))
    directed = content.get("directed") is True
    ids = []
    for place, node in enumerate(nodes):
        values = dict(_cells(node))
        ids.append(values.pop("id" if "id" in values else "name", str(place)))
        graph.nodes.add((ids[-1],), values, place + 1)
    ends = next((pair for pair in _ENDS if links and pair[0] in links[0]), _ENDS[0])
    named = [link.get(end) for link in links for end in ends]
    # D3, and NetworkX before version 2, give a link's ends as places in the list of nodes.
    by_place = all(type(end) is int and 0 <= end < len(ids) for end in named)
    by_place = by_place and not set(ids).issuperset(map(str, named))
    for number, link in enumerate(links, 1):
        values = dict(_cells(link))
        tail, head = (ids[link[end]] if by_place else values.get(end, "") for end in ends)
        own = {name: text for name, text in values.items() if name not in (*ends, "key")}
        graph.add_edge((tail, head), own, directed, number)
    return graph.finish("node-link JSON", options, directed, by_line=False)


def read_records(source: Source, options: ReadOptions) -> Table:
    """A list of records, or one a line. A record inside another gives columns like `person.id`."""
    notes: list[str] = []
    documents = _documents(source, options, notes)
    rows = documents[0] if len(documents) == 1 else documents
    if not rows or not _are_records(rows):
        raise _unknown_shape(source)
    records = Records(source.name, ())
    for number, row in enumerate(rows, 1):
        records.add((), dict(_cells(row)), number)
    if not records.columns:
        raise _unknown_shape(source)
    return records.table("JSON", notes, options, "record")


def _documents(source: Source, options: ReadOptions, notes: list[str]) -> list[Any]:
    notes += source.notes
    data = to_utf8(source.read(limits.DOCUMENT_BYTES), source.name, options.encoding, notes)
    text = data.decode()
    try:
        try:
            return [json.loads(text)]
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source.name} is JSON that is damaged or cut short ({error}). Export it again."
        ) from None


def _unwrapped(item: dict[str, Any]) -> dict[str, Any]:
    """A node or a link with plain values. D3 replaces a link's ends by the nodes themselves."""
    if isinstance(item.get("data"), dict):
        item = item["data"] | {name: value for name, value in item.items() if name != "data"}
    nested = (end for end in _ENDS[0] if isinstance(item.get(end), dict))
    return item | {end: item[end].get("id", item[end].get("name")) for end in nested}


def _are_records(items: object) -> bool:
    return isinstance(items, list) and all(isinstance(item, dict) for item in items)


def _cells(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _cells(value, _text(f"{prefix}{name}."))
        elif isinstance(value, list):
            if not any(isinstance(item, dict | list) for item in value):
                yield _text(prefix + name), ";".join(map(_text, value))
            elif _are_records(value):
                # Go.Data lists a relationship's two people, and flags each as one end.
                for item, end in product(value, _ENDS[0]):
                    if item.get(end) is True:
                        yield f"{end}.id", _text(item.get("id", ""))
        elif value is not None:
            yield _text(prefix + name), _text(value)


def _text(value: object) -> str:
    # JSON can spell half a character, which no other text can hold.
    return str(value).encode(errors="backslashreplace").decode()


def _unknown_shape(source: Source) -> InputError:
    return InputError(
        f"{source.name} is JSON, but neither a list of records nor a graph with nodes and links. "
        "Export it as CSV, or write a graph with nx.node_link_data."
    )
