"""GraphML and GEXF, read as a stream. Entities are refused, never expanded."""

import io
import re
from dataclasses import dataclass, field
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException, sax

from ...errors import InputError
from .. import limits
from ..bytes.source import Source
from ..bytes.text import to_utf8
from ..options import ReadOptions, check_encoding
from .graphs import GraphBuilder, GraphFile

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*>")
_DEEPEST = 200


def read_graphml(source: Source, options: ReadOptions) -> GraphFile:
    reader = _GraphML(source.name)
    _parse(source, options, reader)
    # igraph and yEd number the nodes n0, n1, …, and keep what users call them in an attribute.
    if all(re.fullmatch(r"n\d+", node) for node in reader.graph.nodes.columns["id"]):
        reader.graph.name_nodes_by("name")
    return reader.graph.finish("GraphML", options, reader.directed)


def read_gexf(source: Source, options: ReadOptions) -> GraphFile:
    reader = _Gexf(source.name)
    _parse(source, options, reader)
    return reader.graph.finish("GEXF", options, reader.directed)


def _parse(source: Source, options: ReadOptions, reader: "_Reader") -> None:
    data = source.read(limits.DOCUMENT_BYTES)
    encoding = options.encoding
    declared = _DECLARED_ENCODING.match(data)
    # Files saved again by an editor still declare the encoding that they had before.
    if encoding is None and declared and not declared[1].lower().startswith(b"utf"):
        check_encoding(encoding := declared[1].decode())
    reader.graph.notes += source.notes
    data = to_utf8(data, source.name, encoding, reader.graph.notes)
    if declaration := _DECLARATION.match(data):
        data = b"\n" * declaration[0].count(b"\n") + data[declaration.end() :]
    try:
        # The parser skips an external DTD without fetching it.
        sax.parse(io.BytesIO(data), reader, forbid_entities=True, forbid_external=False)
    except DefusedXmlException:
        raise InputError(
            f"{source.name} defines XML entities, which ffalgo does not expand. "
            "Export the graph again without them."
        ) from None
    except SAXParseException as error:
        raise InputError(
            f"{source.name}, line {error.getLineNumber()}: the XML is damaged or cut short "
            f"({error.getMessage()}). Export the graph again."
        ) from None


@dataclass
class _Item:
    """A node or an edge whose closing tag has not come yet."""

    kind: str
    keys: tuple[str, ...]
    line: int
    values: dict[str, str]
    one_way: bool = False
    spells: list[dict[str, str]] = field(default_factory=list)


class _Reader(ContentHandler):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.graph = GraphBuilder(name)
        self.directed = False
        self.titles: dict[tuple[str, str], str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.items: list[_Item] = []
        self.tags: list[str] = []
        self.text: list[str] = []
        self.graphs = 0
        self.locator = Locator()

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def close(self, tag: str, text: str) -> None:
        raise NotImplementedError

    def setDocumentLocator(self, locator: Locator) -> None:
        self.locator = locator

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = name.rpartition(":")[2]
        self.tags.append(tag)
        self.text.clear()
        limits.check(self.name, len(self.tags), _DEEPEST, "levels of nesting")
        if tag == "graph" and not self.items:
            self.graphs += 1
            if self.graphs > 1:
                raise self.error("a second graph begins here. Save each in a file of its own.")
        self.open(tag, dict(attrs.items()))

    def characters(self, content: str) -> None:
        self.text.append(content)

    def skippedEntity(self, name: str) -> None:
        if not name.startswith(("%", "[")):
            raise self.error(f"the XML entity &{name}; is not expanded. Write its text instead.")

    def endElement(self, name: str) -> None:
        tag = self.tags.pop()
        self.close(tag, "".join(self.text))
        self.text.clear()
        if self.items and tag == self.items[-1].kind:
            item = self.items.pop()
            if tag == "node":
                self.graph.nodes.add(item.keys, item.values, item.line)
                return
            for spell in item.spells or [{}]:
                ends = item.keys[0], item.keys[1]
                self.graph.add_edge(ends, item.values | spell, item.one_way, item.line)

    def begin(self, kind: str, attributes: dict[str, str], one_way: bool = False) -> _Item:
        needed = ("id",) if kind == "node" else ("source", "target")
        if absent := [name for name in needed if name not in attributes]:
            raise self.error(f"this {kind} has no {absent[0]}. Mend or remove it.")
        keys = tuple(attributes[name] for name in needed)
        line = self.locator.getLineNumber() or 0
        self.items.append(_Item(kind, keys, line, dict(self.defaults[kind]), one_way))
        return self.items[-1]

    def store(self, key: str, value: str) -> None:
        item = self.items[-1]
        item.values[self.titles.get((item.kind, key), key)] = value

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.locator.getLineNumber()}: {problem}")


class _GraphML(_Reader):
    key = ""
    kinds: tuple[str, ...] = ()

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "key":
            self.key, owner = attributes.get("id", ""), attributes.get("for", "all")
            self.kinds = tuple(kind for kind in self.defaults if owner in (kind, "all"))
            for kind in self.kinds:
                self.titles[kind, self.key] = attributes.get("attr.name", self.key)
        elif tag == "graph" and not self.items:
            self.directed = attributes.get("edgedefault") == "directed"
        elif tag in ("node", "edge"):
            one_way = attributes.get("directed", str(self.directed)).lower() in ("true", "1")
            self.begin(tag, attributes, one_way)
        elif tag == "data":
            self.key = attributes.get("key", "")
        elif tag == "hyperedge":
            raise self.error("hyperedges are not read. Export the contacts as pairs.")

    def close(self, tag: str, text: str) -> None:
        if tag == "default":
            for kind in self.kinds:
                self.defaults[kind][self.titles[kind, self.key]] = text
        elif tag == "data" and self.items and text.strip():
            self.store(self.key, text)
        elif tag == "NodeLabel" and self.items and text.strip():
            self.items[-1].values.setdefault("label", text)


class _Gexf(_Reader):
    kind = "node"
    title = ""

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            self.directed = attributes.get("defaultedgetype") == "directed"
        elif tag == "attributes":
            self.kind = "edge" if attributes.get("class") == "edge" else "node"
        elif tag == "attribute":
            key = attributes.get("id", "")
            self.title = self.titles[self.kind, key] = attributes.get("title", key)
        elif tag == "node":
            item = self.begin(tag, attributes)
            if attributes.get("label", item.keys[0]) != item.keys[0]:
                item.values["label"] = attributes["label"]
        elif tag == "edge":
            kind = attributes.get("type", "directed" if self.directed else "undirected")
            item = self.begin(tag, attributes, kind == "directed")
            item.values |= _picked(attributes, ("weight", "start", "end", "timestamp"))
        elif tag == "attvalue" and self.items:
            self.store(attributes.get("for", attributes.get("id", "")), attributes.get("value", ""))
        elif tag in ("spell", "slice") and self.items:
            self.items[-1].spells.append(_picked(attributes, ("start", "end", "timestamp")))

    def close(self, tag: str, text: str) -> None:
        if tag == "default":
            self.defaults[self.kind][self.title] = text


def _picked(attributes: dict[str, str], names: tuple[str, ...]) -> dict[str, str]:
    return {name: attributes[name] for name in names if name in attributes}
