"""Decide what each column of a contact table is, from its name or from `columns`."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, suggest
from ..cells import headings, names
from ..cells.arrays import as_mask, filled_sample, to_cells
from ..cells.numbers import look_numeric
from ..cells.table import Table
from ..options import Columns
from ..wording import flag, shell_word
from .assignment import LAYOUTS, Roles, column_name, columns_option
from .layouts import (
    attendance_columns,
    find_groups,
    find_line_list,
    recast_as_line_list,
    twin_columns,
)
from .measures import find_measures, is_clock
from .times import look_like_dates

ROLES = ("source", "target", "time", "end", "duration", "count", "network")
SKIPS = ("skip", "-", "_", "")
_MOST_EVENTS = 50
_ALIASES = {"place": "group", "start": "time"}


def column_words(columns: Columns | None) -> list[str]:
    """`columns` in any of its forms, as a list of words and `role=name` pairs."""
    if isinstance(columns, Mapping):
        return [f"{role}={name}" for role, name in columns.items()]
    words = columns.split(",") if isinstance(columns, str) else columns or []
    return ["skip" if word is None else str(word).strip() for word in words]


def header_names(columns: Columns | None) -> list[str]:
    """The names that `columns` leads one to expect in the header."""
    named = [word.rpartition("=")[2].strip() for word in column_words(columns)]
    named += [part.strip() for name in named if "+" in name for part in name.split("+")]
    return [name for name in named if not names.key(name).isdigit() and name not in SKIPS]


def named_column(table: Table, name: str, option: str) -> int:
    """The column with this name in the header, or with this number, counted from 1."""
    if (column := table.find(name)) is not None:
        return column
    if name.isdecimal() and 1 <= int(name) <= table.width:
        return int(name) - 1
    hint = f"It has no header: give a number from 1 to {table.width}."
    if table.header:
        hint = suggest(name, filter(None, table.header))
    raise InputError(f"{flag(option)}: {table.name} has no column {name!r}. {hint}")


def has_column(table: Table, name: str) -> bool:
    return table.find(name) is not None or _parts_of(table, name) is not None


def with_joined_columns(table: Table, columns: Columns | None) -> tuple[Table, list[str], set[int]]:
    """Add a column for each `role=a+b`. Returns the words that name it, and the parts used up."""
    words, used = column_words(columns), set()
    for place, word in enumerate(words):
        role, _, name = (part.strip() for part in word.partition("="))
        if name in (table.header or []) or (parts := _parts_of(table, name)) is None:
            continue
        cells = [pc.replace_substring_regex(table.columns[c], r"^(\d+)\.0$", r"\1") for c in parts]
        mark = to_cells([" " if role in ("time", "start", "end") else "/"])[0]
        whole = np.logical_and.reduce([as_mask(pc.not_equal(part, "")) for part in cells])
        joined = pc.if_else(whole, pc.binary_join_element_wise(*cells, mark), "")
        header = table.header and [*table.header, name]
        table = replace(table, columns=[*table.columns, joined], header=header, lengths=None)
        words[place] = f"{role}={table.width}"
        used.update(parts)
    return table, words, used


def find_roles(table: Table) -> tuple[Table, Roles]:
    """The table, with a column for each id that spans several, and what its columns are."""
    table, words, parts = with_joined_columns(table, table.options.columns)
    roles = Roles()
    in_order = {_ALIASES.get(word.lower(), word.lower()) for word in words}
    layout = next((set(r) for r in LAYOUTS if r[0] in in_order and in_order & set(r[1:])), None)
    if any("=" in word for word in words):
        _assign_pairs(table, words, roles)
    elif layout and ("case" not in layout or any(table.find(word) is None for word in words)):
        _assign_in_order(table, words, roles, layout)
    elif words:
        _assign_names(table, words, roles)
    roles.given = {role for role, _ in roles.taken()}
    roles.skipped |= parts
    _complete_layout(table, roles)
    if "source" in roles.columns:
        recast_as_line_list(table, roles)
    find_measures(table, roles)
    return table, roles


def has_usual_ends(table: Table) -> bool:
    return bool(_usual_ends(table, Roles()))


def likeness_to_contacts(table: Table) -> int:
    """2 for a header with the usual ends, 1 for a line list's or a roster's, and else 0."""
    header = table.header or []
    has_ids = any(headings.id_rank(name) is not None for name in header)
    has_links = any(headings.link_of(name) or headings.group_of(name) for name in header)
    return 2 if has_usual_ends(table) else int(has_ids and has_links)


def _parts_of(table: Table, name: str) -> list[int] | None:
    """The columns of `a+b`, if the table has them all."""
    if "+" not in name:
        return None
    numbers = {str(column + 1): column for column in range(table.width)}
    parts = map(str.strip, name.split("+"))
    found = [numbers.get(part) if (at := table.find(part)) is None else at for part in parts]
    return None if None in found else [column for column in found if column is not None]


def _complete_layout(table: Table, roles: Roles) -> None:
    if len(roles.of("person")) == 1 and roles.of("infector", "contact"):
        roles.add("case", roles.several.pop("person")[0])
    pairs, line_list, groups = (bool(roles.of(*layout)) for layout in LAYOUTS)
    if pairs + line_list + groups > 1:
        raise InputError(
            f"{flag('columns')} mixes kinds of table. Give source and target, or case and infector "
            "or contact, or person and group."
        )
    if pairs and len(roles.of("source", "target")) < 2:
        raise InputError(f"{flag('columns')} must name both the source and the target.")
    if line_list and not find_line_list(table, roles):
        raise InputError(f"{flag('columns')} must name the case, and its infector or a contact.")
    if groups and not find_groups(table, roles):
        raise InputError(f"{flag('columns')} must name both the person and the group.")
    if not (pairs or line_list or groups):
        _find_layout(table, roles)


def _assign(table: Table, roles: Roles, role: str, column: int) -> None:
    if role in SKIPS:
        roles.skipped.add(column)
    elif role in roles.columns or not roles.is_free(column):
        twice = f"the role {role}" if role in roles.columns else table.title(column)
        raise InputError(f"{flag('columns')} gives {twice} twice.")
    else:
        roles.add(role, column)


def _assign_pairs(table: Table, words: list[str], roles: Roles) -> None:
    known = (*ROLES, *LAYOUTS[1], *LAYOUTS[2], "skip")
    for word in words:
        typed, equals, name = (part.strip() for part in word.partition("="))
        role = _ALIASES.get(typed.lower(), typed.lower())
        if not equals or role not in known:
            raise InputError(
                f"{flag('columns')}: {word!r} is not a role and a column, like source=caller. "
                + suggest(typed, known)
            )
        _assign(table, roles, role, named_column(table, name, "columns"))


def _assign_in_order(table: Table, words: list[str], roles: Roles, layout: set[str]) -> None:
    # A header that has these very names knows their places best.
    named = [table.find(word) for word in words]
    first = int(len(words) < table.width and table.header is not None and not table.header[0])
    if None in named and first + len(words) > table.width:
        raise InputError(
            f"{flag('columns')} lists {len(words)} columns, but {table.name} has {table.width}:\n"
            + table.preview()
        )
    for place, (word, found) in enumerate(zip(words, named, strict=True), first):
        column = place if found is None or None in named else found
        # Beside a source and a target, a word like group or start names a property.
        role = word.lower() if "source" in layout else _ALIASES.get(word.lower(), word.lower())
        if role in ROLES or role in SKIPS or role in layout:
            _assign(table, roles, role, column)
        elif found is None and get_close_matches(role, ROLES, cutoff=0.85) and role.isalpha():
            raise InputError(f"{flag('columns')}: {word!r} is not a role. {suggest(role, ROLES)}")
        else:
            roles.renamed[column] = word
    given = set(roles.of(*layout))
    usual = _usual_ends(table, Roles())
    if len(words) + first < table.width and usual and all(set(ends) != given for ends in usual):
        raise InputError(
            f"{flag('columns')} goes by position, and here it disagrees with the header of "
            f"{table.name}:\n{table.preview()}\nGive a role for every column, or name them, like "
            "--columns source=NAME,target=NAME."
        )


def _assign_names(table: Table, words: list[str], roles: Roles) -> None:
    if table.header is None and not all(word.isdecimal() for word in words):
        raise InputError(
            f"{flag('columns')} must hold source and target, like time,source,target, because "
            f"{table.name} has no header:\n{table.preview()}"
        )
    chosen = [named_column(table, word, "columns") for word in words]
    others = Roles(skipped=set(range(table.width)) - set(chosen))
    if len(chosen) > 2:
        find_measures(table, others)
        roles.columns.update(others.columns)
    ends = [column for column in chosen if others.is_free(column)]
    if len(ends) > 2:
        ends = list(next(iter(_usual_ends(table, others)), ends))
    if len(ends) != 2:
        raise _unclear_ends(table)
    _assign(table, roles, "source", ends[0])
    _assign(table, roles, "target", ends[1])


def _usual_ends(table: Table, roles: Roles) -> list[tuple[int, int]]:
    keys = {names.key(name) for name in table.header or []}
    named = [ends for ends in names.ENDS if keys.issuperset(ends)]
    named = named or [ends for ends in names.LINE_LIST_ENDS if keys.issuperset(ends)][:1]
    # With person1, person2 and person3, a row is a meeting and not a pair.
    named = [(a, b) for a, b in named if "2" not in b or b.replace("2", "3") not in keys]
    # A line list may head each of its contacts' columns alike.
    every = [names.key(name) for name in table.header or []]
    pairs = (
        (table.find(a), every.index(b) if headings.link_of(b) else table.find(b)) for a, b in named
    )
    found = dict.fromkeys((a, b) for a, b in pairs if a is not None and b is not None)
    free = [pair for pair in found if all(map(roles.is_free, pair))]
    # A flattened export has an empty column Source before Source ID.
    return [pair for pair in free if len(filled_sample(table.columns[pair[0]]))] or free


def _find_layout(table: Table, roles: Roles) -> None:
    usual = [pair for pair in _usual_ends(table, roles) if not _hold_times(table, pair)]
    keys = [names.key(name) for name in table.header or []]
    has_pairs = any((keys[source], keys[target]) in names.ENDS for source, target in usual)
    if not has_pairs and (find_line_list(table, roles) or find_groups(table, roles)):
        return
    if usual and all(_is_same_kind(table, usual[0], other) for other in usual[1:]):
        roles.columns["source"], roles.columns["target"] = usual[0]
        return
    free = [column for column in range(table.width) if roles.is_free(column)]
    while table.header and len(free) > 2 and not any(table.header[: free[0] + 1]):
        del free[0]
    dates = [column for column in free if look_like_dates(table.columns[column])]
    people = [column for column in free if column not in dates]
    titles = [table.header[column] for column in people] if table.header else []
    not_people = {*names.ATTRIBUTES, *names.TIMES, *names.COUNTS, "weight", "duration"}
    if len(people) != 2 or len(dates) > 1 or not_people.intersection(map(names.key, titles)):
        raise _unclear_ends(table)
    if sum(map(headings.is_about_person, titles)) == 1 and any(map(names.is_person, titles)):
        raise _unclear_ends(table)
    if _are_ids_and_groups(table, people) or _are_people_and_things(table, people, titles):
        raise _unclear_ends(table)
    roles.columns["source"], roles.columns["target"] = people
    if dates:
        roles.columns.setdefault("time", dates[0])


def _are_ids_and_groups(table: Table, columns: list[int]) -> bool:
    """Numbers all down one column and words down the other: a people table, or visits to places."""
    numeric = [look_numeric(table.columns[column][:1000]) for column in columns]
    return table.num_rows > 3 and any(map(np.all, numeric)) and not all(map(np.any, numeric))


def _are_people_and_things(table: Table, columns: list[int], titles: list[str]) -> bool:
    """As under name and city: one heading is for people, and no value is in both columns."""
    if sum(map(names.is_person, titles)) != 1:
        return False
    return not pc.any(pc.is_in(*(table.columns[column] for column in columns))).as_py()


def _hold_times(table: Table, pair: tuple[int, int]) -> bool:
    """From and To can be the hours of a visit."""
    cells = table.columns[pair[0]]
    return look_like_dates(cells) or is_clock(table, pair[0])


def _is_same_kind(table: Table, chosen: tuple[int, int], other: tuple[int, int]) -> bool:
    """True for source_id beside source_name, but not for source beside infector."""
    assert table.header is not None
    first, second = (names.key(table.header[pair[0]]) for pair in (chosen, other))
    return first[:4] == second[:4] and chosen[0] != other[0] and chosen[1] != other[1]


def _unclear_ends(table: Table) -> InputError:
    if table.width < 2:
        return InputError(
            f"{table.name} has one column, but a contact needs two people:\n{table.preview()}\n"
            f"If its cells are separated by an unusual mark, give it with {flag('separator')}."
        )
    example = "time,source,target or source,target,weight (- skips a column)"
    if table.header:
        example = "source=NAME,target=NAME"
    name = "NAME" if table.header else "NUMBER"
    spanning = ""
    for pair in combinations(range(min(table.width, 8)), 2):
        if twins := twin_columns(table, *pair):
            a, b, c, d = (column_name(table, column) for column in (*pair, *twins[0]))
            ends = shell_word(f"source={a}+{c},target={b}+{d}")
            spanning = f" If each id spans two columns, give --columns {ends}."
            break
    events = list(range(1, table.width))
    if 1 < len(events) <= _MOST_EVENTS and attendance_columns(table, events) == events:
        option = columns_option(table, ("person", 0), *(("group", column) for column in events))
        spanning = f" If each column marks who was at one event, give {option}."
    return InputError(
        f"Which two columns of {table.name} are the people in contact? It begins:\n"
        f"{table.preview()}\nSay so with {flag('columns')}, like {example}.{spanning} If each row "
        f"is a case, write case={name},infector={name} or case={name},contact={name}. For "
        f"people in households or at places, write person={name},group={name}."
    )
