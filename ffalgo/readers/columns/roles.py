"""Decide what each column of a contact table is, from its name or from `columns`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, suggest
from ..cells import names
from ..cells.arrays import filled_sample, matching, with_nulls
from ..cells.numbers import look_numeric
from ..cells.table import Table
from ..options import Columns
from ..wording import flag
from .times import CLOCK, look_like_dates

ROLES = ("source", "target", "time", "end", "duration", "count", "network")
SKIPS = ("skip", "-", "_", "")


@dataclass
class Roles:
    """Columns by role. `clock` and `end clock` are times of day for dates in `time` and `end`."""

    columns: dict[str, int] = field(default_factory=dict)
    skipped: set[int] = field(default_factory=set)
    renamed: dict[int, str] = field(default_factory=dict)

    def is_free(self, column: int) -> bool:
        return column not in self.skipped and column not in self.columns.values()


def column_words(columns: Columns | None) -> list[str]:
    """`columns` in any of its forms, as a list of words and `role=name` pairs."""
    if isinstance(columns, Mapping):
        return [f"{role}={name}" for role, name in columns.items()]
    words = columns.split(",") if isinstance(columns, str) else columns or []
    return ["skip" if word is None else str(word).strip() for word in words]


def header_names(columns: Columns | None) -> list[str]:
    """The names that `columns` leads one to expect in the header."""
    named = (word.rpartition("=")[2].strip() for word in column_words(columns))
    return [name for name in named if not name.isdigit() and name not in SKIPS]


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


def find_roles(table: Table, columns: Columns | None) -> Roles:
    roles = Roles()
    words = column_words(columns)
    if any("=" in word for word in words):
        _assign_pairs(table, words, roles)
    elif {"source", "target"} <= {word.lower() for word in words}:
        _assign_in_order(table, words, roles)
    elif words:
        _assign_names(table, words, roles)
    if ("source" in roles.columns) != ("target" in roles.columns):
        raise InputError(f"{flag('columns')} must name both the source and the target.")
    if "source" not in roles.columns:
        _find_ends(table, roles)
    _find_the_rest(table, roles)
    return roles


def has_usual_ends(table: Table) -> bool:
    return bool(_usual_ends(table, Roles()))


def _assign(table: Table, roles: Roles, role: str, column: int) -> None:
    if role in SKIPS:
        roles.skipped.add(column)
    elif role in roles.columns or not roles.is_free(column):
        twice = f"the role {role}" if role in roles.columns else table.title(column)
        raise InputError(f"{flag('columns')} gives {twice} twice.")
    else:
        roles.columns[role] = column


def _assign_pairs(table: Table, words: list[str], roles: Roles) -> None:
    for word in words:
        role, equals, name = (part.strip() for part in word.partition("="))
        if not equals or role.lower() not in (*ROLES, "skip"):
            raise InputError(
                f"{flag('columns')}: {word!r} is not a role and a column, like source=caller. "
                + suggest(role, (*ROLES, "skip"))
            )
        _assign(table, roles, role.lower(), named_column(table, name, "columns"))


def _assign_in_order(table: Table, words: list[str], roles: Roles) -> None:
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
        role = word.lower()
        if role in ROLES or role in SKIPS:
            _assign(table, roles, role, column)
        elif found is None and get_close_matches(role, ROLES, cutoff=0.85) and role.isalpha():
            raise InputError(f"{flag('columns')}: {word!r} is not a role. {suggest(role, ROLES)}")
        else:
            roles.renamed[column] = word
    given = {roles.columns["source"], roles.columns["target"]}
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
        _find_the_rest(table, others)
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
    pairs = ((table.find(a), table.find(b)) for a, b in named)
    found = dict.fromkeys((a, b) for a, b in pairs if a is not None and b is not None)
    return [pair for pair in found if all(map(roles.is_free, pair))]


def _find_ends(table: Table, roles: Roles) -> None:
    usual = [pair for pair in _usual_ends(table, roles) if not _hold_times(table, pair)]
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
    return look_like_dates(cells) or _is_clock(table, pair[0])


def _is_same_kind(table: Table, chosen: tuple[int, int], other: tuple[int, int]) -> bool:
    """True for source_id beside source_name, but not for source beside infector."""
    assert table.header is not None
    first, second = (names.key(table.header[pair[0]]) for pair in (chosen, other))
    return first[:4] == second[:4] and chosen[0] != other[0] and chosen[1] != other[1]


def _is_clock(table: Table, column: int) -> bool:
    sample = with_nulls(table.columns[column][:200]).drop_null()
    return bool(len(sample) and matching(sample, CLOCK).all())


def _find_the_rest(table: Table, roles: Roles) -> None:
    header = [roles.renamed.get(i, name) for i, name in enumerate(table.header or [])]

    def free(wanted: tuple[str, ...]) -> list[int]:
        found = (i for want in wanted for i, name in enumerate(header) if names.key(name) == want)
        return [i for i in found if roles.is_free(i) and _has_digits(table, i)]

    times = free(names.TIMES)
    dates = [column for column in times if look_like_dates(table.columns[column])]
    clocks = [column for column in times if _is_clock(table, column)]
    if dates or times:
        roles.columns.setdefault("time", (dates or times)[0])
    if clocks and "time" in roles.columns and not _is_clock(table, roles.columns["time"]):
        roles.columns["clock"] = clocks[0]
    durations = tuple(names.key(name) for name in header if names.is_duration(name))
    for role, wanted in (("duration", durations), ("count", names.COUNTS)):
        if found := free(wanted):
            roles.columns.setdefault(role, found[0])
    if "time" in roles.columns and "duration" not in roles.columns:
        ends = sorted(free(names.END_TIMES), key=lambda column: _is_clock(table, column))
        if ends:
            roles.columns.setdefault("end", ends[0])
        if ends and _is_clock(table, ends[-1]) and not _is_clock(table, roles.columns["end"]):
            roles.columns["end clock"] = ends[-1]


def _has_digits(table: Table, column: int) -> bool:
    """A duration of "long" or a day of "Monday" is a label, and is left out like other text."""
    sample = filled_sample(table.columns[column])
    return bool(pc.any(pc.match_substring_regex(sample, r"\d")).as_py())


def _unclear_ends(table: Table) -> InputError:
    if table.width < 2:
        return InputError(
            f"{table.name} has one column, but a contact needs two people:\n{table.preview()}\n"
            f"If its cells are separated by an unusual mark, give it with {flag('separator')}."
        )
    example = "time,source,target or source,target,weight (- skips a column)"
    if table.header:
        example = "source=NAME,target=NAME"
    return InputError(
        f"Which two columns of {table.name} are the people in contact? It begins:\n"
        f"{table.preview()}\nSay so with {flag('columns')}, like {example}."
    )
