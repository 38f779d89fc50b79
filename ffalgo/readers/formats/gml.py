"""GML, through NetworkX with its strict defaults eased."""

import re

from ...errors import InputError
from .. import limits
from ..bytes.source import Source
from ..bytes.text import to_utf8
from ..options import ReadOptions
from .graphs import GraphBuilder, GraphFile, plain_values

_OPENING = re.compile(r'"[^"]*"|#[^\n]*|(\bgraph\s*\[)')


def read_gml(source: Source, options: ReadOptions) -> GraphFile:
    import networkx as nx

    graph = GraphBuilder(source.name)
    graph.notes += source.notes
    data = source.read(limits.DOCUMENT_BYTES)
    text = to_utf8(data, source.name, options.encoding, graph.notes).decode()
    # NetworkX refuses a repeated edge unless the file says that it may have some.
    start = next((match.end() for match in _OPENING.finditer(text) if match[1]), 0)
    try:
        parsed = nx.parse_gml(f"{text[:start]} multigraph 1 {text[start:]}".split("\n"), label="id")
    except (nx.NetworkXError, AttributeError, LookupError, RecursionError, TypeError) as error:
        cause = re.sub(r"at \((\d+), \d+\)", r"on line \1", str(error))
        raise InputError(f"{source.name} is not valid GML: {cause}. Export it again.") from None
    for number, (node, values) in enumerate(parsed.nodes(data=True), 1):
        graph.nodes.add((str(node),), plain_values(values), number)
    for number, (tail, head, values) in enumerate(parsed.edges(data=True), 1):
        graph.add_edge((str(tail), str(head)), plain_values(values), parsed.is_directed(), number)
    graph.name_nodes_by("label" if "label" in graph.nodes.columns else "name")
    return graph.finish("GML", options, parsed.is_directed(), by_line=False)
