"""The people table: one row a person, whose cells become node properties."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError, name_some
from ..cells import names
from ..cells.arrays import Cells, as_mask, first_of
from ..cells.table import Table
from ..columns.properties import distinct_names, person_property
from ..columns.roles import SKIPS, column_words, named_column
from ..options import Columns
from ..wording import counted, flag, quoted
from .contacts import Contacts


class People(NamedTuple):
    ids: Cells
    properties: pd.DataFrame


def has_id_column(table: Table) -> bool:
    return table.find(*names.IDS) is not None


def read_people(table: Table, columns: Columns | None, contact_ids: Cells) -> People:
    """`contact_ids` settles which column is the id where several could be."""
    titles, id_column = _titles(table, column_words(columns))
    if id_column is None:
        id_column = _find_id_column(table, contact_ids)
    ids, (codes,) = table.coded_ids([id_column])
    titles.pop(id_column, None)
    if table.header is None and not columns and table.width == 2:
        titles = dict.fromkeys(titles, "group")
    titles = distinct_names(titles, ["id"])
    first_rows = np.unique(codes, return_index=True)[1]
    if len(ids) < table.num_rows:
        _check_repeats(table, list(titles), id_column, first_rows[codes])
    values = {name: person_property(table, column) for column, name in titles.items()}
    frame = pd.DataFrame(values, index=pd.RangeIndex(table.num_rows))
    advice = " Name them with --people-columns." if table.header is None and not columns else ""
    if table.find("id") != id_column:
        table.notes.append(f"Took {table.title(id_column)} as id.")
    if values:
        table.notes.append(f"Kept as properties of the people: {name_some(values, 12)}.{advice}")
    return People(ids, frame.iloc[first_rows].reset_index(drop=True))


def add_people(contacts: Contacts, people: People) -> Contacts:
    """Append those who are new, and line the properties up with the longer list of ids."""
    ids = contacts.id_cells
    everyone = pa.concat_arrays([ids, people.ids.filter(pc.invert(pc.is_in(people.ids, ids)))])
    rows = pc.index_in(everyone, people.ids).fill_null(-1).to_numpy()
    added = people.properties.reindex(rows).reset_index(drop=True)
    kept = contacts.people.reindex(added.index)
    for name in kept.columns.intersection(added.columns):
        added[name] = added[name].combine_first(kept.pop(name))
    listed = (rows >= 0) | np.pad(contacts.listed, (0, len(everyone) - len(ids)))
    properties = pd.concat([kept, added], axis=1)
    return replace(contacts, id_cells=everyone, people=properties, listed=listed)


def compare_ids(contact_ids: Cells, people: People, table: Table, contacts_name: str) -> list[str]:
    """Notes on the ids that only one of the two tables has."""
    unlisted = contact_ids.filter(pc.invert(pc.is_in(contact_ids, people.ids)))
    alone = people.ids.filter(pc.invert(pc.is_in(people.ids, contact_ids)))
    if len(alone) == len(people.ids):
        raise InputError(
            f"No id in {table.name} is in {contacts_name}: the one has {_some(people.ids)} and "
            f"the other {_some(contact_ids)}. If the ids are in another column, name it with "
            f"{flag('people_columns')}, like id=NAME."
        )
    notes = []
    if len(alone):
        notes.append(f"Only in {table.name}, so with no contacts: {_counted_ids(alone)}.")
    if len(unlisted):
        notes.append(f"Only in {contacts_name}, not in {table.name}: {_counted_ids(unlisted)}.")
    return notes


def _some(ids: Cells) -> str:
    return ", ".join(map(quoted, ids[:5].to_pylist())) + (", …" if len(ids) > 5 else "")


def _counted_ids(ids: Cells) -> str:
    return f"{counted(len(ids), 'id')} ({_some(ids)})"


def _titles(table: Table, words: list[str]) -> tuple[dict[int, str], int | None]:
    """The name of each property by column, and the id's column if the user gave it."""
    header = table.header or [""] * table.width
    titles = {column: name or f"column_{column + 1}" for column, name in enumerate(header)}
    if table.header and not header[0]:
        del titles[0]
    if not words:
        return titles, None
    if all("=" in word for word in words):
        pairs = [word.partition("=") for word in words]
        given = {named_column(table, c.strip(), "people_columns"): n.strip() for n, _, c in pairs}
    elif table.header and None not in (found := [table.find(word) for word in words]):
        given = {
            column: word for column, word in zip(found, words, strict=True) if column is not None
        }
    elif len(words) <= table.width and "id" in words:
        given = dict(enumerate(words, int(0 not in titles and len(words) < table.width)))
    else:
        raise InputError(
            f"{flag('people_columns')} takes a name for each column with id among them, like "
            f"id,group, or pairs like id=NAME. {table.name} begins:\n{table.preview()}"
        )
    titles = {column: name for column, name in (titles | given).items() if name not in SKIPS}
    return titles, next((column for column, name in given.items() if name == "id"), None)


def _find_id_column(table: Table, contact_ids: Cells) -> int:
    def shared(column: int) -> int:
        return int(as_mask(pc.is_in(contact_ids, table.columns[column])).sum())

    keys = [names.key(name) for name in table.header or []]
    usual = [keys.index(name) for name in names.IDS if name in keys]
    if usual:
        best = max(usual, key=shared)
        if shared(best) or keys[best] not in ("name", "label"):
            return best
    # An unnamed first column mostly numbers the rows, but pandas and R also keep ids there.
    others = [1, 0] if keys and not keys[0] and table.width > 1 else [0]
    found = [column for column in others if shared(column)]
    # Under unusual names, any column with a different id in each row may be the one.
    enough = min(table.num_rows, len(contact_ids)) / 2
    found += [
        column
        for column in range(len(others), len(keys))
        if not names.is_known(keys[column])
        and shared(column) > enough
        and len(table.columns[column].unique()) == table.num_rows
    ]
    if len(found) > 1:
        raise InputError(
            f"Which column of {table.name} holds the ids? It begins:\n{table.preview()}\n"
            f"Say so with {flag('people_columns')}, like id=NAME or id=1."
        )
    return (found or usual or others)[0]


def _check_repeats(table: Table, columns: list[int], id_column: int, firsts: Cells) -> None:
    for column in columns:
        cells = table.columns[column]
        if (differs := as_mask(pc.not_equal(cells, cells.take(firsts)))).any():
            row = first_of(differs)
            raise InputError(
                f"{table.place(row)}: {quoted(table.columns[id_column][row].as_py())} is also on "
                f"{table.row_word} {table.lines[firsts[row]]}, with another value in "
                f"{table.title(column)}. Keep one row for each person."
            )
    repeats = int((firsts != np.arange(table.num_rows)).sum())
    table.notes.append(f"Merged {counted(repeats, 'repeated row')}.")
