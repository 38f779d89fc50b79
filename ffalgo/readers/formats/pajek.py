"""Pajek networks, read whole or refused. NetworkX drops most of an *Edgeslist in silence."""

import re

from ...errors import InputError
from .. import limits
from ..bytes.lines import Lines
from ..bytes.source import Source
from ..bytes.text import to_utf8
from ..options import ReadOptions
from ..wording import quoted
from .graphs import GraphBuilder, GraphFile
from .headers import NUMBER

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SECTIONS = ("*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read_pajek(source: Source, options: ReadOptions) -> GraphFile:
    reader = _Pajek(source.name)
    graph = reader.graph
    graph.notes += source.notes
    data = to_utf8(source.read(limits.DOCUMENT_BYTES), source.name, options.encoding, graph.notes)
    lines = Lines(data, source.name)
    for line in range(len(lines)):
        text = lines[line].strip()
        try:
            if text and not text.startswith(("%", "#")):
                reader.read([inside or bare for inside, bare in _WORD.findall(text)], line + 1)
        except ValueError as error:
            raise InputError(f"{source.name}, line {line + 1}: {error}") from None
    if reader.matrix_rows not in (0, reader.size):
        raise InputError(f"{source.name}: the matrix must have {reader.size:,} rows.")
    graph.nodes.lines = numbers = list(range(1, reader.size + 1))
    graph.nodes.columns["id"] = list(map(str, numbers))
    if reader.labels:
        graph.nodes.columns["label"] = [reader.labels.get(n, str(n)) for n in numbers]
    graph.name_nodes_by("label")
    return graph.finish("Pajek", options, directed=False)


class _Pajek:
    def __init__(self, name: str) -> None:
        self.name = name
        self.graph = GraphBuilder(name)
        self.labels: dict[int, str] = {}
        self.section = ""
        self.size = 0
        self.matrix_rows = 0

    def read(self, words: list[str], line: int) -> None:
        one_way = self.section.startswith("*arcs")
        if words[0].startswith("*"):
            self._begin(words)
        elif self.section == "*vertices":
            if len(words) > 1:
                self.labels[int(self._vertex(words[0]))] = words[1]
        elif self.section in ("*edges", "*arcs") and len(words) > 1:
            weight = {"weight": words[2]} if len(words) > 2 and NUMBER.match(words[2]) else {}
            ends = self._vertex(words[0]), self._vertex(words[1])
            self.graph.add_edge(ends, weight, one_way, line)
        elif self.section.endswith("list"):
            tail, *heads = map(self._vertex, words)
            for head in heads:
                self.graph.add_edge((tail, head), {}, one_way, line)
        elif (
            self.section == "*matrix" and len(words) == self.size and all(map(NUMBER.match, words))
        ):
            self.matrix_rows += 1
            for column, value in enumerate(words, 1):
                if value.strip("0.,"):
                    ends = self._vertex(str(self.matrix_rows)), str(column)
                    self.graph.add_edge(ends, {"weight": value}, True, line)
        else:
            raise ValueError(f"this line does not fit its section, {self.section}. Mend it.")

    def _begin(self, words: list[str]) -> None:
        self.section = words[0].lower()
        if self.section not in _SECTIONS or (self.section in _SECTIONS[:2] and self.size):
            raise ValueError(
                f"ffalgo reads one plain network, and here {quoted(words[0])} follows it. "
                "Save the network alone, as a .net file."
            )
        if self.section == "*vertices":
            if len(words) != 2 or not words[1].isdecimal():
                raise ValueError("*Vertices must give one number. Two-mode networks are not read.")
            self.size = int(words[1])
            limits.check(self.name, self.size, limits.PEOPLE, "people")

    def _vertex(self, word: str) -> str:
        if not word.isdecimal() or not 1 <= int(word) <= self.size:
            raise ValueError(f"{quoted(word)} is not a vertex number from 1 to {self.size}.")
        return str(int(word))
