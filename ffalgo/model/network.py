"""The contact network: people's ids, and who can infect whom, in compressed arrays."""

from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from ..errors import InputError, TooLargeError, name_some
from .adjacency import Adjacency, compress, find_arcs, reverse
from .arrays import Floats, Ints
from .contact_log import ContactLog, DailyContacts
from .dates import TIME_UNITS
from .group_pairs import count_pairs
from .groups import Groups
from .ids import as_index, other_spelling, unique_index
from .listed_contacts import ListedContacts
from .properties import checked_table, column_of, id_column, numbers_of

if TYPE_CHECKING:
    import networkx as nx

Graph: TypeAlias = "Network | nx.Graph[Any]"

# Arcs are numbered in 32 bits, and an undirected contact is two of them.
MAX_NODES = 500_000_000
MAX_CONTACTS = 1_000_000_000
_FEW_IDS = 20_000


class _Contacts(NamedTuple):
    """`ends` are those of the rows of `data`, and are kept only if it has columns."""

    arcs: Adjacency
    data: pd.DataFrame
    ends: tuple[Ints, Ints] | None
    log: ContactLog | None

    @classmethod
    def of(cls, listed: ListedContacts, size: int, directed: bool) -> "_Contacts":
        ends = listed.tails, listed.heads
        arcs = compress(size, *ends, both_ways=not directed)
        return cls(arcs, listed.data, ends if len(listed.data.columns) else None, listed.log)


class Network:
    """People and their contacts. Planning never changes it.

    `tails` and `heads` are positions in `ids`. Repeated contacts count once and contacts with
    oneself not at all. `node_data` has a row for each id, `edge_data` one for each given pair.
    Most callers want `from_networkx`, `from_pandas`, `from_scipy` or `ffalgo.read_network`.

    `groups` are kept as memberships. `arcs`, `edge_data` and `log` then also hold every two
    members of a group, and are written out when first used. Those of `grouped` do not.
    """

    def __init__(
        self,
        ids: Iterable[Hashable],
        tails: ArrayLike,
        heads: ArrayLike,
        *,
        directed: bool = False,
        node_data: pd.DataFrame | None = None,
        edge_data: pd.DataFrame | None = None,
        log: ContactLog | None = None,
        groups: Groups | None = None,
    ) -> None:
        self.ids = unique_index(ids)
        self.groups = Groups.none(len(self.ids)) if groups is None else groups
        if self.groups.people != len(self.ids):
            raise InputError(
                f"groups is for {self.groups.people:,} people, but there are {len(self.ids):,} ids."
            )
        self.directed = directed
        ends = _checked_ends(tails, heads, len(self.ids))
        self.node_data = checked_table(node_data, len(self.ids), "node_data")
        listed = ListedContacts(*ends, checked_table(edge_data, len(ends[0]), "edge_data"), log)
        self._daily: dict[float, DailyContacts | None] = {}
        self._keeps_groups_whole = False
        self._listed: ListedContacts | None = None
        if len(self.groups):
            self._listed = listed._replace(log=log or ContactLog.of_rows(*ends, listed.data))
        else:
            self._contacts = _Contacts.of(listed, len(self.ids), directed)

    @classmethod
    def from_networkx(
        cls, graph: "nx.Graph[Any]", *, edge_properties: Sequence[str] | None = None
    ) -> "Network":
        """Copy any NetworkX graph, with the named edge properties (by default, all)."""
        position = {node: i for i, node in enumerate(graph)}
        pairs = ((position[u], position[v]) for u, v in graph.edges())
        ends = np.fromiter(pairs, np.dtype((np.int32, 2)))
        edge_data = None
        if edge_properties is None or len(edge_properties):
            rows = [data for _, _, data in graph.edges(data=True)]
            edge_data = pd.DataFrame(rows, columns=list(edge_properties or ()) or None)
        people = [data for _, data in graph.nodes(data=True)]
        return cls(
            list(position),
            ends[:, 0],
            ends[:, 1],
            directed=graph.is_directed(),
            node_data=pd.DataFrame(people) if any(people) else None,
            edge_data=edge_data,
        )

    @classmethod
    def from_pandas(
        cls,
        frame: pd.DataFrame,
        source: str = "source",
        target: str = "target",
        *,
        directed: bool = False,
        people: pd.DataFrame | None = None,
        id: str = "id",
    ) -> "Network":
        """Read one contact a row. The other columns become edge properties.

        `people` has a row a person, with their id in the column or index named `id`. Its other
        columns become node properties. Anyone who is in only one of the tables is kept.
        """
        ends = [id_column(frame, name, "The table") for name in (source, target)]
        codes, ids = pd.factorize(pd.concat(ends))
        properties = None
        if people is not None:
            ids, places, properties = _with_people(ids, people, id)
            codes = places[codes]
        return cls(
            ids,
            codes[: len(frame)],
            codes[len(frame) :],
            directed=directed,
            node_data=properties,
            edge_data=frame.drop(columns=[source, target]),
        )

    @classmethod
    def from_scipy(
        cls,
        matrix: Any,
        *,
        ids: Iterable[Hashable] | None = None,
        directed: bool | None = None,
    ) -> "Network":
        """Read a square matrix: a non-zero at (i, j) lets i infect j.

        Ids are 0 to n − 1 unless given. A symmetric matrix is undirected unless `directed` says
        otherwise. Entries other than 1 become the edge property `weight`.
        """
        try:
            rows: Any = sparse.csr_array(matrix)
        except (TypeError, ValueError) as error:
            raise InputError(f"Expected a square matrix of numbers: {error}") from None
        if rows.ndim != 2 or rows.shape[0] != rows.shape[1]:
            raise InputError(f"The matrix must be square, but its shape is {rows.shape}.")
        index = pd.RangeIndex(rows.shape[0]) if ids is None else unique_index(ids)
        if len(index) != rows.shape[0]:
            raise InputError(f"There are {len(index)} ids for {rows.shape[0]} rows of the matrix.")
        symmetric = not directed and (rows != rows.T).nnz == 0
        entries = rows.tocoo()
        kept = entries.data != 0
        if symmetric:
            kept &= entries.row < entries.col
        values = entries.data[kept]
        return cls(
            index,
            entries.row[kept],
            entries.col[kept],
            directed=not symmetric if directed is None else directed,
            edge_data=None if (values == 1).all() else pd.DataFrame({"weight": values}),
        )

    @property
    def num_nodes(self) -> int:
        return len(self.ids)

    @property
    def num_edges(self) -> int:
        """Distinct pairs in contact, in groups too. If it is directed, each direction counts."""
        if self._listed is not None:
            return self._num_pairs
        return len(self.arcs.heads) // (1 if self.directed else 2)

    @property
    def grouped(self) -> "Network":
        """The same people and groups. Its arcs are only the contacts that no group accounts for."""
        return self if self._listed is None or self._keeps_groups_whole else self._grouped

    @property
    def whole_groups(self) -> Groups:
        """The groups whose contact `arcs` does not hold. Only a `grouped` network has any."""
        return self.groups if self._keeps_groups_whole else self._no_groups

    @cached_property
    def arcs(self) -> Adjacency:
        return self._contacts.arcs

    @cached_property
    def edge_data(self) -> pd.DataFrame:
        return self._contacts.data

    @property
    def _ends(self) -> tuple[Ints, Ints] | None:
        return self._contacts.ends

    @cached_property
    def _contacts(self) -> _Contacts:
        assert self._listed is not None
        if self._keeps_groups_whole:
            listed = self._listed.beyond(self.groups, self.directed)
        else:
            listed = self._listed.with_pairs_of(self.groups.paired, self.directed)
        return _Contacts.of(listed, self.num_nodes, self.directed)

    @cached_property
    def _grouped(self) -> "Network":
        grouped = copy(self)
        for of_pairs in ("_contacts", "arcs", "reverse_arcs", "edge_data", "log"):
            vars(grouped).pop(of_pairs, None)
        grouped._keeps_groups_whole, grouped._daily = True, {}
        return grouped

    @cached_property
    def _no_groups(self) -> Groups:
        return Groups.none(self.num_nodes)

    @cached_property
    def _num_pairs(self) -> int:
        assert self._listed is not None
        tails, heads = self._listed.tails, self._listed.heads
        return count_pairs(self.groups.paired, tails, heads, self.directed)

    @cached_property
    def reverse_arcs(self) -> Adjacency:
        """For each person, those who can infect them."""
        return reverse(self.arcs) if self.directed else self.arcs

    @cached_property
    def log(self) -> ContactLog | None:
        """When each pair met: as given, or from the dates in `edge_data`."""
        if self._contacts.log or self._listed is not None or self._ends is None:
            return self._contacts.log
        return ContactLog.of_rows(*self._ends, self.edge_data)

    def daily(self, time_unit: str | None) -> DailyContacts | None:
        """The log by day. Times that are plain numbers need their unit."""
        if self.log is None or not (self.log.dated or time_unit):
            return None
        unit = 1 if self.log.dated else TIME_UNITS[time_unit or ""]
        if unit not in self._daily:
            self._daily[unit] = self.log.by_day(self.arcs, self.directed, unit)
        return self._daily[unit]

    def ids_at(self, positions: Ints) -> list[Hashable]:
        return self._lookup.take(positions).tolist()

    @cached_property
    def _lookup(self) -> "pd.Index[Any]":
        """Arrow's strings are compact, but each use costs as much as thousands of Python's."""
        few_strings = self.num_nodes <= _FEW_IDS and isinstance(self.ids.dtype, pd.StringDtype)
        return self.ids.astype(object) if few_strings else self.ids

    def find(self, ids: Iterable[Hashable]) -> Ints:
        """The position of each id, or -1. `322` finds "322" and the reverse, unless both exist."""
        try:
            wanted = as_index(ids)
            found = self._positions(wanted)
        except TypeError as error:
            raise InputError(f"Ids must be a list of hashable values: {error}.") from None
        if len(missing := np.flatnonzero(found < 0)):
            respelt = as_index([other_spelling(node) for node in wanted.take(missing)])
            found[missing] = self._positions(respelt)
        return found

    def _positions(self, wanted: "pd.Index[Any]") -> Ints:
        if self._lookup is not self.ids and wanted.dtype == object:
            return self._lookup.get_indexer(wanted).astype(np.int32)
        # Unless the types match, pandas converts all of `ids` on every call.
        typed = wanted.infer_objects()
        alike = typed if typed.dtype == self.ids.dtype else wanted
        return self.ids.get_indexer(alike).astype(np.int32)

    def locate(self, ids: Iterable[Hashable], setting: str) -> Ints:
        """Like `find`, but an unknown id is an error that names `setting`."""
        wanted = ids if isinstance(ids, np.ndarray | pd.Index) else list(ids)
        found = self.find(wanted)
        if (found < 0).any():
            unknown = name_some(as_index(wanted)[found < 0].tolist())
            raise InputError(
                f"{setting}: {unknown} not found in the network. "
                f"Its ids look like {name_some(self.ids[:3].tolist())}."
            )
        return found

    def node_column(self, name: str) -> "pd.Series[Any]":
        return column_of(self.node_data, name, "node")

    def node_values(self, name: str) -> Floats:
        """A numeric node property by position; NaN where it is missing or not a number."""
        return numbers_of(self.node_data, name, "node")

    def contact_values(self, name: str, one: int, other: int) -> list[Any]:
        """The values of an edge property between two positions, either way. Blanks are left out."""
        if self._ends is None or name not in self.edge_data:
            return []
        tails, heads = self._ends
        theirs = ((tails == one) & (heads == other)) | ((tails == other) & (heads == one))
        return list(self.edge_data[name][theirs].dropna())

    def arcs_of_rows(self) -> tuple[Ints, Ints]:
        """Each arc that a row of `edge_data` stands for, and that row."""
        assert self._ends is not None
        both = [self._ends, self._ends[::-1]][: 1 if self.directed else 2]
        arcs = np.concatenate([find_arcs(self.arcs, *ends) for ends in both])
        (found,) = np.nonzero(arcs >= 0)
        return arcs[found], found % len(self.edge_data)

    def arc_values(self, name: str, combine: Literal["sum", "chance"]) -> Floats:
        """A numeric edge property for each arc; NaN where it is missing or not a number.

        Repeated contacts add up, or with "chance" are independent tries. A value out of range
        (negative, or for "chance" above 1) is passed on as it is, for the caller to report.
        """
        values = numbers_of(self.edge_data, name, "edge")
        places, rows = self.arcs_of_rows()
        values = values[rows]
        count = len(self.arcs.heads)
        if combine == "sum":
            merged = np.bincount(places, values, count).astype(np.float64)
        else:
            escapes = np.ones(count)
            np.multiply.at(escapes, places, 1 - values)
            merged = 1 - escapes
        wrong = (values < 0) | ((values > 1) & (combine == "chance"))
        merged[places[wrong]] = values[wrong]
        return merged

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Network of {self.num_nodes:,} people and {self.num_edges:,} {kind} contacts>"


def as_network(graph: Graph, edge_properties: Sequence[str] | None = ()) -> Network:
    if isinstance(graph, Network):
        return graph
    if not hasattr(graph, "is_directed"):
        raise InputError(
            f"graph must be a Network or a NetworkX graph, not {type(graph).__name__}. "
            "Convert it with Network.from_pandas, Network.from_scipy or read_network."
        )
    return Network.from_networkx(graph, edge_properties=edge_properties)


def _with_people(
    in_contact: "pd.Index[Any]", people: pd.DataFrame, id: str
) -> tuple["pd.Index[Any]", Ints, pd.DataFrame]:
    """Everyone's id, the positions of those `in_contact` among them, and everyone's properties."""
    if not isinstance(people, pd.DataFrame):
        raise InputError(f"people must be a DataFrame, not {type(people).__name__}.")
    people = people.reset_index(drop=id in people.columns or id not in people.index.names)
    listed = Network(id_column(people, id, "The table of people").rename(None), [], [])
    places = listed.find(in_contact)
    if len(places) and len(people) and (places < 0).all():
        raise InputError(
            f"The contacts' ids look like {name_some(in_contact[:3].tolist())}, but the people's "
            f"like {name_some(listed.ids[:3].tolist())}. Name the people's id column with id=."
        )
    others = in_contact[places < 0]
    places[places < 0] = len(people) + np.arange(len(others))
    ids = listed.ids.append(others) if len(others) else listed.ids
    return ids, places, people.drop(columns=id).reindex(range(len(ids)))


def _checked_ends(tails: ArrayLike, heads: ArrayLike, size: int) -> tuple[Ints, Ints]:
    first, second = np.asarray(tails), np.asarray(heads)
    if first.ndim != 1 or first.shape != second.shape:
        raise InputError("tails and heads must be flat lists of the same length.")
    if size > MAX_NODES or len(first) > MAX_CONTACTS:
        raise TooLargeError(
            f"A network holds at most {MAX_NODES:,} people and {MAX_CONTACTS:,} contacts."
        )
    for ends in (first, second):
        if len(ends) and (ends.dtype.kind not in "iu" or ends.min() < 0 or ends.max() >= size):
            raise InputError(f"tails and heads must be positions in ids, from 0 to {size - 1}.")
    return first.astype(np.int32), second.astype(np.int32)
