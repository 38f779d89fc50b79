"""What an import writes, held as columns and turned into properties one batch at a time."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ...errors import InputError, TooLargeError, name_some
from ...model.arrays import Floats, Ints, Mask
from ...model.contact_settings import LAST_CONTACT
from ...model.group_pairs import fit_as_pairs
from ...model.network import Network
from ...readers.contacts.pairs import merge_rule
from ..import_record import NOT_ENDED
from ..queries import escape
from .memberships import StoredGroups

if TYPE_CHECKING:
    from ...readers.contacts.contacts import Contacts
    from ...readers.contacts.pairs import Pairs

# Neo4j's index takes keys of about 8,000 bytes, and a character has at most 4.
MAX_ID_LENGTH = 2000

BOOKKEEPING = (
    "times",
    "durations",
    "counts",
    "utc_offsets",
    "both_ways",
    "all_days",
    NOT_ENDED,
    "imports",
)

Properties = dict[str, Any]


@dataclass(frozen=True)
class ImportData:
    ids: NDArray[np.object_]
    people: pd.DataFrame
    listed: Mask  # who has a row in a people table
    clearing: dict[str, Mask]  # by property, whose blank clears the stored value
    tails: Ints
    heads: Ints
    totals: pd.DataFrame  # a row for each pair
    both_ways: Mask  # an undirected pair points as in the file, unless the file has both ways
    all_days: Mask  # the pairs that share a group with no times, such as a household
    history: "Pairs | None"  # the times of each pair's contacts
    directed: bool
    dated: bool | None
    fingerprint: str
    not_ended: Mask | None = None  # the pairs whose date of last contact is blank
    groups: StoredGroups = field(default_factory=StoredGroups.none)
    lacks_pairs: bool = False  # whether the groups make too many pairs to store

    def __post_init__(self) -> None:
        if too_long := [
            person[:30] for person in map(str, self.ids) if len(person) > MAX_ID_LENGTH
        ]:
            raise TooLargeError(
                f"The id that starts with {too_long[0]!r} has more than {MAX_ID_LENGTH:,} "
                "characters. Check that the right columns are read."
            )
        for name in self.groups.properties:
            escape(name)
        taken = [
            name
            for name in map(str, self.people.columns)
            if name in ("id", "") or name.startswith("ff_")
        ]
        taken += [name for name in self.totals.columns if name in BOOKKEEPING]
        if taken:
            raise InputError(
                f"ffalgo keeps the property name {name_some(taken)} for itself. Rename that column."
            )

    @classmethod
    def from_contacts(cls, contacts: "Contacts", clear: Sequence["Contacts"] = ()) -> "ImportData":
        clearing: dict[str, Mask] = {}
        for table in clear:
            rows = contacts.ids.isin(table.ids[table.listed])
            for name in map(str, table.people.columns):
                clearing[name] = rows | clearing.get(name, False)
        groups, people, listed = StoredGroups.of(contacts), contacts.people, contacts.listed
        if len(groups.lists.columns):
            people = people.assign(**{str(name): each for name, each in groups.lists.items()})
            listed = listed | groups.lists.notna().any(axis=1).to_numpy()
        lacks_pairs = bool(contacts.rosters) and not fit_as_pairs(contacts.groups.paired.sizes)
        entries = replace(contacts, rosters=()) if lacks_pairs else contacts.with_group_pairs()
        pairs = entries.pairs()
        tails, heads = pairs.tails, pairs.heads
        both_ways = np.zeros(len(tails), bool)
        if not pairs.directed:
            given = np.sort(_codes(entries.tails, entries.heads))
            forward, backward = (
                _among(given, _codes(*e)) for e in ((tails, heads), (heads, tails))
            )
            tails, heads = np.where(forward, tails, heads), np.where(forward, heads, tails)
            both_ways = forward & backward
        timed = pairs.times is not None and not np.isnan(pairs.times).all()
        return cls(
            ids=contacts.ids.to_numpy(object),
            people=people,
            listed=listed,
            clearing=clearing,
            tails=tails,
            heads=heads,
            totals=pairs.data,
            both_ways=both_ways,
            all_days=contacts.lasting(pairs),
            history=pairs if timed else None,
            directed=pairs.directed,
            dated=contacts.dated if contacts.has_times else None,
            fingerprint=(contacts if lacks_pairs else entries).fingerprint,
            not_ended=pairs.not_ended,
            groups=groups,
            lacks_pairs=lacks_pairs,
        )

    @classmethod
    def from_network(cls, network: Network) -> "ImportData":
        ids = pd.Index([str(person) for person in network.ids], dtype=object)
        if not ids.is_unique:
            repeated = name_some(ids[ids.duplicated()].tolist())
            raise InputError(f"Ids are stored as text, where {repeated} would repeat. Rename them.")
        tails, heads = network.arcs.tails(), network.arcs.heads
        kept = np.ones(len(tails), bool) if network.directed else tails < heads
        totals = {"count": np.ones(int(kept.sum()), np.int64)} | {
            name: network.arc_values(name, "chance" if merge_rule(name) == "chance" else "sum")[
                kept
            ]
            for name in map(str, network.edge_data.select_dtypes("number").columns)
        }
        digest = hashlib.sha256("\0".join(ids).encode("utf-8", "surrogatepass"))
        for column in (tails[kept], heads[kept], *totals.values()):
            digest.update(column.tobytes())
        return cls(
            ids=ids.to_numpy(object),
            people=network.node_data,
            listed=np.ones(len(ids), bool),
            clearing={},
            tails=tails[kept],
            heads=heads[kept],
            totals=pd.DataFrame(totals),
            both_ways=np.full(int(kept.sum()), not network.directed),
            all_days=np.zeros(int(kept.sum()), bool),
            history=None,
            directed=network.directed,
            dated=None,
            fingerprint=digest.hexdigest(),
        )

    @property
    def token(self) -> int:
        """Marks each relationship that this file is counted in. 48 bits are stored inline."""
        return int(self.fingerprint[:12], 16)

    @property
    def fills_in(self) -> bool:
        """Whether it has what an earlier release did not keep of the same file."""
        has_offsets = self.history is not None and self.history.utc_offsets is not None
        return has_offsets or len(self.totals.select_dtypes(exclude="number").columns) > 0

    def people_at(self, rows: slice) -> list[Properties]:
        """Each person's values. A blank is left out, or is None where it clears."""
        clearing = {name: mask[rows] for name, mask in self.clearing.items()}
        return [
            {
                name: value
                for name, value in person.items()
                if value is not None or (name in clearing and clearing[name][row])
            }
            for row, person in enumerate(_rows(self.people.iloc[rows]))
        ]

    def people_table(self) -> pa.Table:
        return pa.table({"id": pa.array(self.ids, pa.large_string())} | _columns(self.people))

    def pairs_at(self, rows: slice) -> list[Properties]:
        """Each pair's properties. A total that is not known is None."""
        table = self.pair_table(rows)
        pairs: list[Properties] = [{} for _ in range(len(table))]
        for name, column in zip(table.column_names, table.columns, strict=True):
            for pair, value in zip(pairs, column.to_pylist(), strict=True):
                if value is not None or name not in BOOKKEEPING:
                    pair[name] = value
        return pairs

    def pair_table(self, rows: slice) -> pa.Table:
        totals = self.totals.iloc[rows]
        columns = _columns(totals.assign(count=totals["count"].fillna(1).astype(np.int64)))
        marks = {"both_ways": self.both_ways, "all_days": self.all_days}
        if self.not_ended is not None and LAST_CONTACT in totals.select_dtypes("datetime"):
            columns[LAST_CONTACT] = columns[LAST_CONTACT].cast(pa.date32())
            marks[NOT_ENDED] = self.not_ended
        columns["imports"] = pa.repeat([self.token], len(totals))
        columns |= {name: pa.array(mask[rows], mask=~mask[rows]) for name, mask in marks.items()}
        if self.history is not None:
            columns |= _history(self.history, rows)
        return pa.table(columns)


def _codes(tails: Ints, heads: Ints) -> Ints:
    return tails.astype(np.int64) << 32 | heads


def _among(ordered: Ints, wanted: Ints) -> Mask:
    return np.asarray(ordered.take(np.searchsorted(ordered, wanted), mode="clip") == wanted)


def _rows(table: pd.DataFrame) -> list[Properties]:
    names = list(map(str, table.columns))
    if not names:
        return [{} for _ in range(len(table))]
    columns = [column.astype(object).where(column.notna(), None) for _, column in table.items()]
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def _columns(table: pd.DataFrame) -> dict[str, pa.Array]:
    return {str(name): pa.array(column, from_pandas=True) for name, column in table.items()}


def _history(history: "Pairs", rows: slice) -> dict[str, pa.Array]:
    """Parallel lists over the contacts whose time is known."""
    assert history.times is not None
    offsets = history.offsets[rows.start : rows.stop + 1]
    span = slice(offsets[0], offsets[-1])
    timed = ~np.isnan(history.times[span])
    bounds = np.concatenate([[0], np.cumsum(timed)])[offsets - offsets[0]]

    def lists(values: Floats | Ints, counts: Mask) -> pa.Array:
        """A pair has a list only if it `counts` for one of its contacts."""
        has_none = np.diff(np.concatenate([[0], np.cumsum(counts)])[bounds]) == 0
        return pa.LargeListArray.from_arrays(bounds, values, mask=pa.array(has_none))

    given = {"times": history.times, "durations": history.durations, "counts": history.counts}
    columns = {
        name: lists(column[span][timed], timed[timed])
        for name, column in given.items()
        if column is not None
    }
    if history.utc_offsets is not None:
        seconds = np.nan_to_num(history.utc_offsets[span][timed]).astype(np.int64)
        columns["utc_offsets"] = lists(seconds, seconds != 0)
    return columns
