"""Turn a table with one contact a row into checked arrays."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import InputError
from .. import limits
from ..cells import names
from ..cells.arrays import Cells, first_of, to_cells
from ..cells.table import Table
from ..columns.durations import read_durations
from ..columns.filters import filter_rows
from ..columns.properties import contact_properties
from ..columns.roles import Roles, find_roles
from ..columns.times import DAY, Times, could_be_serials, from_serials, read_times
from ..options import SECONDS_IN
from ..wording import counted, flag, quoted
from .contacts import Contacts
from .pairs import Positions, Values
from .shapes import check_shape


def read_rows(table: Table, directed: bool) -> Contacts:
    """The contacts, with no people table and no notes yet."""
    roles = find_roles(table, table.options.columns)
    table = filter_rows(table, table.options.where)
    # Columns that bear the names of their roles need no word.
    if given := [(r, table.title(c)) for r, c in roles.columns.items() if table.find(r) != c]:
        table.notes.append(f"Took {', '.join(f'{title} as {role}' for role, title in given)}.")
    _check_short_rows(table, roles)
    ids, tails, heads = _read_ends(table, roles)
    limits.check(table.name, len(ids), limits.PEOPLE, "people")
    times = _read_starts(table, roles)
    counts = _read_counts(table, roles)
    durations = _read_lengths(table, roles, times, counts)
    titles = dict(enumerate(table.header or [])) | roles.renamed
    others = {column: name for column, name in titles.items() if name and roles.is_free(column)}
    contacts = Contacts(
        id_cells=ids,
        tails=tails,
        heads=heads,
        times=None if times is None else times.seconds,
        dated=times is not None and times.dated,
        durations=durations,
        counts=counts,
        properties=contact_properties(table, others),
        people=pd.DataFrame(index=pd.RangeIndex(len(ids))),
        listed=np.zeros(len(ids), np.bool_),
        directed=directed,
        notes=(),
    )
    source = names.key(titles.get(roles.columns["source"], ""))
    one_way = source.startswith(names.ONE_WAY) or _is_typed_directed(table)
    if table.options.directed is None and not directed and one_way:
        table.notes.append("Contacts go both ways. For source to target only, give --directed.")
    for name, values in contacts.properties.items():
        if names.key(str(name)) == "weight" and (zeros := int((values == 0).sum())):
            table.notes.append(
                f"Kept {counted(zeros, 'row')} with a weight of 0. If such a row is no contact, "
                f"leave it out with --where '{name}!=0'."
            )
    return _without_non_contacts(contacts, table)


def _is_typed_directed(table: Table) -> bool:
    """Gephi's tables have the column Type, and it says Directed unless somebody chose otherwise."""
    kinds = (table.columns[i] for i, name in enumerate(table.header or []) if name == "Type")
    return any("Directed" in cells[:100].to_pylist() for cells in kinds)


def _check_short_rows(table: Table, roles: Roles) -> None:
    needed = max(roles.columns.values()) + 1
    if table.lengths is not None and (short := table.lengths < needed).any():
        row = first_of(short)
        raise InputError(
            f"{table.place(row)} has {counted(table.lengths[row], 'cell')}, but the table has "
            f"{table.width}. Mend or remove that line."
        )


def _read_ends(table: Table, roles: Roles) -> tuple[Cells, Positions, Positions]:
    columns = [roles.columns["source"], roles.columns["target"]]
    for column in columns:
        if (row := pc.index(table.columns[column], "").as_py()) >= 0:
            name = (table.header[column] if table.header else "") or column + 1
            raise InputError(
                f"{table.place(row)}, {table.title(column)}: the id is missing. Fill it in, or "
                f"leave out all such rows with --where {quoted(f'{name}!=')} (where= in Python)."
            )
    ids, (tails, heads) = table.coded_ids(columns)
    check_shape(table, ids, tails, heads)
    if "network" not in roles.columns:
        _check_one_network(table, roles, ids, np.concatenate([tails, heads]))
        return ids, tails, heads
    networks, (codes,) = table.coded_ids([roles.columns["network"]])
    slash = to_cells(["/"])[0]
    ends = [
        pc.binary_join_element_wise(networks.take(codes), ids.take(end), slash)
        for end in (tails, heads)
    ]
    coded = pa.concat_arrays(ends).dictionary_encode()
    table.notes.append(
        f"Kept {counted(len(networks), 'network')} apart, with ids like "
        f"{quoted(coded.dictionary[0].as_py())}."
    )
    tails, heads = np.split(coded.indices.to_numpy(), 2)
    return coded.dictionary, tails, heads


def _check_one_network(table: Table, roles: Roles, ids: Cells, ends: Positions) -> None:
    """Refuse to join separate networks through names like P1 that each of them uses."""
    column = table.find(*names.NETWORKS)
    if column is None or not roles.is_free(column) or table.header is None:
        return
    coded = table.columns[column].dictionary_encode()
    networks = np.tile(coded.indices.to_numpy(), 2)
    home = np.zeros(len(ids), networks.dtype)
    home[ends] = networks
    if (shared := home[ends] != networks).any():
        name, person = table.header[column], ids[ends[first_of(shared)]].as_py()
        raise InputError(
            f"{table.name} holds {len(coded.dictionary):,} networks by {table.title(column)}, and "
            f"the id {quoted(person)} is in several. Choose one with --where "
            f"{quoted(f'{name}={coded.dictionary[0].as_py()}', 200)}, keep them apart with "
            f"--columns {quoted(f'network={name}')}, or, if one id is one person throughout, join "
            f"them with --columns {quoted(f'skip={name}')} (where= and columns= in Python)."
        )


def _read_starts(table: Table, roles: Roles) -> Times | None:
    if "time" not in roles.columns:
        return None
    times = read_times(table, roles.columns["time"])
    if not times.dated and "end" in roles.columns and could_be_serials(times.seconds):
        spans = read_times(table, roles.columns["end"]).seconds - times.seconds
        # Contacts that all last under a second are in truth parts of a day.
        if (spans > 0).any() and not (spans >= 1).any():
            times = from_serials(times.seconds)
    table.notes.append(f"Times are {times.reading}.")
    return _at_time_of_day(times, table, roles.columns.get("clock"))


def _at_time_of_day(days: Times, table: Table, column: int | None) -> Times:
    if column is None or not days.dated:
        return days
    clock = read_times(table, column).seconds
    midnight = days.seconds - days.seconds % DAY
    return days._replace(seconds=np.where(np.isnan(clock), days.seconds, midnight + clock))


def _read_counts(table: Table, roles: Roles) -> NDArray[np.int64] | None:
    if (column := roles.columns.get("count")) is None:
        return None
    counts = np.nan_to_num(table.numbers(column), nan=1)
    if (bad := (counts < 0) | (counts > 1e9) | (counts != np.round(counts))).any():
        row = first_of(bad)
        raise InputError(
            f"{table.place(row)}, {table.title(column)}: a count of contacts cannot be "
            f"{quoted(table.columns[column][row].as_py())}. Mend it, or leave the column out with "
            "--columns skip=NAME."
        )
    return counts.astype(np.int64)


def _read_lengths(
    table: Table, roles: Roles, starts: Times | None, counts: NDArray[np.int64] | None
) -> Values | None:
    column = roles.columns.get("duration", roles.columns.get("end"))
    if (each := table.options.seconds_per_row) is not None:
        if column is not None:
            raise InputError(
                f"{table.name} has durations from {table.title(column)}. Drop "
                f"{flag('seconds_per_row')}, or leave the column out with --columns skip=NAME."
            )
        table.notes.append(f"Each contact lasts {each:g} seconds.")
        return np.full(table.num_rows, each * (1 if counts is None else counts), np.float64)
    if column is None:
        return None
    if "duration" in roles.columns:
        return read_durations(table, column)
    if starts is None:
        raise InputError(f"{flag('columns')} names an end, so it must also name a time.")
    ends = read_times(table, column)
    if starts.dated and not ends.dated and not ends.is_clock and could_be_serials(ends.seconds):
        ends = from_serials(ends.seconds)
    ends = _at_time_of_day(ends, table, roles.columns.get("end clock"))
    seconds = ends.seconds - starts.seconds
    if starts.dated and ends.is_clock:
        seconds %= DAY
    elif starts.dated != ends.dated:
        raise InputError(f"{table.name}: write the start and the end both as dates, or neither.")
    elif not starts.dated and not ends.is_clock:
        seconds *= SECONDS_IN[table.options.duration_unit or "seconds"]
    if (backward := seconds < 0).any():
        raise InputError(f"{table.place(first_of(backward))}: the contact ends before it starts.")
    return np.asarray(seconds)


def _without_non_contacts(contacts: Contacts, table: Table) -> Contacts:
    reasons = {"with the same person at both ends": contacts.tails == contacts.heads}
    if contacts.counts is not None:
        reasons["with a count of 0"] = contacts.counts == 0
    for reason, rows in reasons.items():
        if rows.any():
            table.notes.append(
                f"Skipped {counted(rows.sum(), 'row')} {reason}, from {table.row_word} "
                f"{table.lines[first_of(rows)]}."
            )
    skipped = np.logical_or.reduce(list(reasons.values()))
    return contacts.take(np.flatnonzero(~skipped)) if skipped.any() else contacts
