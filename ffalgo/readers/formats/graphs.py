"""What the graph formats have in common: a list of nodes and a list of edges."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...errors import name_some
from .. import limits
from ..cells.arrays import to_cells
from ..cells.table import Table
from ..options import ReadOptions


@dataclass(frozen=True)
class GraphFile:
    """`nodes` has the column id, and `edges` the columns source and target, before any others."""

    nodes: Table
    edges: Table
    one_way: NDArray[np.bool_]
    directed: bool


@dataclass
class Records:
    """Gathers nodes or edges, each with whichever attributes it has."""

    name: str
    leading: tuple[str, ...]
    lines: list[int] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def add(self, keys: tuple[str, ...], attributes: Mapping[str, str], line: int) -> None:
        named = {f"{k}_2" if k in self.leading else k: v for k, v in attributes.items()}
        for name, value in (dict(zip(self.leading, keys, strict=True)) | named).items():
            column = self.columns[name]
            column += [""] * (len(self.lines) - len(column))
            column.append(value)
        self.lines.append(line)
        limits.check(self.name, len(self.columns), limits.COLUMNS, "attributes")
        limits.check(
            self.name, len(self.columns) * len(self.lines), limits.DOCUMENT_CELLS, "values"
        )

    def table(self, form: str, notes: list[str], options: ReadOptions, word: str = "line") -> Table:
        header = list(dict.fromkeys([*self.leading, *self.columns]))
        columns = [self.columns[name] for name in header]
        cells = [to_cells(texts + [""] * (len(self.lines) - len(texts))) for texts in columns]
        table = Table(self.name, cells, np.array(self.lines, np.int64))
        return table.trimmed(form, header, notes, options, row_word=word)


def plain_values(values: Mapping[str, object]) -> dict[str, str]:
    """The attributes that fit in a cell, as text."""
    return {
        str(name): str(value)
        for name, value in values.items()
        if isinstance(value, str | int | float)
    }


class GraphBuilder:
    def __init__(self, name: str) -> None:
        self.nodes = Records(name, ("id",))
        self.edges = Records(name, ("source", "target"))
        self.one_way: list[bool] = []
        self.notes: list[str] = []

    def add_edge(
        self, ends: tuple[str, str], attributes: Mapping[str, str], one_way: bool, line: int
    ) -> None:
        self.edges.add(ends, attributes, line)
        self.one_way.append(one_way)

    def name_nodes_by(self, attribute: str) -> None:
        """Where the file's ids only number the nodes, take this attribute as the id."""
        labels, numbers = self.nodes.columns.get(attribute, []), self.nodes.columns["id"]
        if not labels:
            return
        if len(set(labels) - {""}) != len(numbers):
            self.notes.append(f"Not every node has a {attribute} of its own, so its id is used.")
            return
        renamed = dict(zip(numbers, labels, strict=True))
        for end in self.edges.leading:
            self.edges.columns[end] = [renamed.get(node, node) for node in self.edges.columns[end]]
        self.nodes.columns["id"] = self.nodes.columns.pop(attribute)
        self.notes.append(f"People's ids are the nodes' {attribute}s.")

    def finish(
        self, form: str, options: ReadOptions, directed: bool, *, by_line: bool = True
    ) -> GraphFile:
        self._note_spaced_twins()
        return GraphFile(
            self.nodes.table(form, [], options, "line" if by_line else "node"),
            self.edges.table(form, self.notes, options, "line" if by_line else "edge"),
            np.array(self.one_way, np.bool_),
            any(self.one_way) if self.one_way else directed,
        )

    def _note_spaced_twins(self) -> None:
        """A graph file tells "a" from "a ", but cells are trimmed."""
        ids = self.nodes.columns["id"]
        spellings: dict[str, list[str]] = {node.strip(): [] for node in ids if node != node.strip()}
        for node in dict.fromkeys(ids) if spellings else ():
            spellings.get(node.strip(), []).append(node)
        if twins := [name_some(found) for found in spellings.values() if len(found) > 1]:
            self.notes.append(
                f"Merged nodes whose ids differ only by spaces around them: {'; '.join(twins[:5])}"
                f"{' and more' * (len(twins) > 5)}. If they are different people, rename them."
            )
