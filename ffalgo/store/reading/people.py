"""The people of a scenario, sorted by id so that the store's own order never shows."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError, name_some
from ...model.arrays import Ints
from ...model.network import Network
from ..queries import load
from ..settings import NetworkSettings
from .conditions import satisfying
from .scanner import Scanner, Values, integers, objects


@dataclass(frozen=True)
class People:
    scanner: Scanner
    ids: "pd.Index[Any]"
    nodes: Ints  # internal ids
    left_out: Values  # the ids of those whom `where` excludes
    _columns: dict[str, Values] = field(default_factory=dict)

    def values(self, name: str) -> Values:
        if name not in self._columns:
            self._columns[name] = self.scanner.node_values(self.nodes, name)
        return self._columns[name]

    def find(self, ids: Sequence[Hashable]) -> Ints:
        return _without_contacts(self.ids).find(ids)

    def were_left_out(self, ids: Sequence[Hashable]) -> Ints:
        """For each id, -1 unless `where` excluded that person."""
        known = self.left_out[_are_ids(self.left_out)]
        return _without_contacts(pd.Index(known, dtype=object).unique()).find(ids)


def read_people(scanner: Scanner, settings: NetworkSettings) -> People:
    nodes, ids, left_out = select_people(scanner, settings, "network.label")
    if not len(nodes):
        raise InputError(
            f"network.where: none of the {len(left_out):,} {settings.label!r} nodes meets the "
            f"condition on {name_some(settings.where)}. Check its values."
        )
    scanner.note_kept("where", len(nodes), len(nodes) + len(left_out), "people")
    order = _order(ids)
    if order is None:
        nodes, ids = _look_again(scanner, settings, nodes, ids)
        order = _order(ids)
    assert order is not None
    return People(scanner, pd.Index(ids[order], dtype=object), nodes[order], left_out)


def select_people(
    scanner: Scanner, settings: NetworkSettings, setting: str
) -> tuple[Ints, Values, Values]:
    """The internal and own ids of those chosen, unchecked, and the ids of the others."""
    count = scanner.count_nodes(settings.label, setting)
    # A text id takes the server several times the memory of a number.
    listed = scanner.columns(load("read/people", label=settings.label, id=settings.id), 4 * count)
    nodes, ids = integers(listed[0]), objects(listed[1])
    if not settings.where:
        return nodes, ids, ids[:0]
    chosen = satisfying(
        scanner, settings.where, lambda name: scanner.node_values(nodes, name), "network.where"
    )
    return nodes[chosen], ids[chosen], ids[~chosen]


def _without_contacts(ids: "pd.Index[Any]") -> Network:
    return Network(ids, [], [])


def _order(ids: Values) -> Ints | None:
    """Numbers by size and then text by code point, or None unless all ids are valid and differ."""
    kinds = set(map(type, ids))
    if not kinds <= {int, str}:
        return None
    if len(kinds) > 1:
        keys = [(isinstance(person, str), person) for person in ids]
        order = np.array(sorted(range(len(ids)), key=keys.__getitem__))
        return order if len(set(ids)) == len(ids) else None
    column = pa.array(ids, pa.large_string() if str in kinds else pa.int64())
    ranks = pc.sort_indices(column)
    ranked = column.take(ranks)
    if pc.any(pc.equal(ranked[1:], ranked[:-1])).as_py() or ranked[:1].to_pylist() == [""]:
        return None
    return np.asarray(ranks, np.int64)


def _are_ids(values: Values) -> Any:
    return np.fromiter((type(v) in (int, str) and v != "" for v in values), bool, len(values))


def _whole(values: Values) -> Values:
    """A loader may have stored 12 as 12.0, which Cypher holds equal."""
    return objects([int(v) if type(v) is float and v.is_integer() else v for v in values])


def _look_again(
    scanner: Scanner, settings: NetworkSettings, nodes: Ints, ids: Values
) -> tuple[Ints, Values]:
    """Reads are not snapshots: someone deleted during the scan can show with no id, or twice."""
    ids = _whole(ids)
    suspect = ~_are_ids(ids)
    suspect[~suspect] = pd.Index(ids[~suspect], dtype=object).duplicated(keep=False)
    query = load("read/people_again", label=settings.label, id=settings.id)
    again = _whole(scanner.look_up(query, nodes[suspect])[0])
    ids[suspect] = again
    remain = np.fromiter((person is not None for person in ids), bool, len(ids))
    nodes, ids = nodes[remain], ids[remain]
    _check_ids(scanner, settings, ids)
    return nodes, ids


def _check_ids(scanner: Scanner, settings: NetworkSettings, ids: Values) -> None:
    wrong = ids[~_are_ids(ids)]
    missing = sum(value is False or value == "" for value in wrong)
    if missing == len(ids):
        raise scanner.no_property(settings.id, f"{settings.label!r} node", "network.id")
    if missing:
        raise InputError(
            f"network.id: {settings.id!r} is missing on {missing:,} of the {len(ids):,} "
            f"{settings.label!r} nodes. Give them ids, or leave them out with "
            f'where = {{ "{settings.id}" = {{ set = true }} }}.'
        )
    if len(wrong):
        raise InputError(
            f"network.id: ids must be text or whole numbers, but {settings.id!r} holds "
            f"{name_some(wrong.tolist(), 3)}. Choose another property."
        )
    index = pd.Index(ids, dtype=object)
    if not index.is_unique:
        repeated = name_some(sorted(index[index.duplicated()].unique(), key=str))
        raise InputError(
            f"network.id: several {settings.label!r} nodes share the {settings.id!r} {repeated}. "
            "Merge them, or choose a property that is unique."
        )
