"""Recognise the tables that are not one pair a row: line lists, rosters and visit logs."""

import re
from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError
from ..cells import headings, names
from ..cells.arrays import Cells, as_mask, filled_sample, matching, missing
from ..cells.ids import mean_nobody, pattern_of
from ..cells.numbers import look_numeric
from ..cells.table import Table
from ..wording import flag
from .assignment import Roles, columns_option
from .times import look_like_dates

_SAMPLE = 1000
_YES_OR_NO = "(?i)|y|n|yes|no|true|false"
_ANSWERS = f"{_YES_OR_NO}|0|1|confirmed|probable|suspected"
_TWINS = (("1", "2"), ("a", "b"), ("i", "j"), ("from", "to"), ("source", "target"))
_LIST = r"(?s).*\w[\s'\"]*([,;|\n]| and | & ).*\w.*"


def find_line_list(table: Table, roles: Roles) -> bool:
    """Complete `roles` if the header has a case and its infector or contacts."""
    if not roles.of("case", "infector", "contact"):
        _find_list_of_contacts(table, roles)
    free = roles.free_names(table)
    given = roles.of("infector", "contact")
    sure = [column for column, name in free.items() if headings.link_of(name) == "infector"]
    maybe = [column for column, name in free.items() if headings.link_of(name) == "source"]
    contacts = [column for column, name in free.items() if headings.link_of(name) == "contact"]
    links = given or sure or maybe + contacts
    others = {column: name for column, name in free.items() if column not in sure + contacts}
    cases = roles.of("case") or _id_columns(table, others)
    if not links or not cases:
        return False
    # Of row numbers and case numbers, the links name the right ones.
    case = max(cases, key=lambda c: sum(_shared(table, link, c) for link in links if link != c))
    if not given:
        infectors = sure or [c for c in maybe if c != case and _mentions_cases(table, c, case)]
        best = sorted(infectors, key=lambda column: -_shared(table, column, case))[:1]
        contacts = [c for c in contacts if c != case and _holds_ids(table, c, case, bool(best))]
        if not best and not contacts:
            return False
        for role, column in [
            *(("infector", c) for c in best),
            *(("contact", c) for c in contacts[:1]),
        ]:
            roles.add(role, column)
    roles.add("case", case)
    _add_numbered_links(table, roles)
    return True


def _find_list_of_contacts(table: Table, roles: Roles) -> None:
    """Tracers keep a row for each contact, with the contact's own id and the case they met."""
    free = {column: names.key(name) for column, name in roles.free_names(table).items()}
    own = [c for c, name in free.items() if re.fullmatch("contact(id|uuid|uid|code)", name)]
    met = [c for c, name in free.items() if "case" in name and headings.link_of(name)]
    others = (headings.id_rank(name) for c, name in free.items() if c not in own + met)
    if own and met and not {0, 1, 2}.intersection(others):
        roles.add("case", own[0])
        roles.add("infector", met[0])


def dates_of_links(table: Table, roles: Roles) -> dict[int, int]:
    """The columns that date one column of links each, as contact_2_date does contact_2."""
    free = roles.free_names(table)
    found = {}
    for link in roles.of("infector", "contact") if table.header else ():
        assert table.header is not None
        own = re.sub("(id|name)$", "", names.key(table.header[link]))
        for column, name in free.items():
            if re.sub("date(of)?", "", names.key(name)) == own and "date" in names.key(name):
                found[link] = column
    return {link: c for link, c in found.items() if look_like_dates(table.columns[c])}


def attendance_columns(table: Table, columns: list[int]) -> list[int]:
    """Those that only say who was there. Alone, a column of 0 and 1 may number two groups."""
    marks = f"{_YES_OR_NO}|x" + "|0|1" * (len(columns) > 1)
    return [c for c in columns if matching(table.columns[c].unique(), marks).all()]


def recast_as_line_list(table: Table, roles: Roles) -> None:
    """Two ends may in truth be a case and its links, whether found by name or given."""
    if table.header is None:
        return
    source, target = roles.columns["source"], roles.columns["target"]
    for role, link, case in (("infector", source, target), ("contact", target, source)):
        if _is_link_of(table, roles, link, case):
            del roles.columns["source"], roles.columns["target"]
            roles.add("case", case)
            roles.add(role, link)
            _add_numbered_links(table, roles)
            return


def find_groups(table: Table, roles: Roles) -> bool:
    """Complete `roles` if the header has a person and a household, a class, a place or the like."""
    free = roles.free_names(table)
    kinds = {column: kind for column, name in free.items() if (kind := headings.group_of(name))}
    kinds = {c: kind for c, kind in kinds.items() if not matching(_top(table, c), _YES_OR_NO).all()}
    people = roles.of("person") or _person_column(table, free, set(kinds.values()))
    if len(people) > 1 and not roles.of("group") and roles.of("person"):
        return True
    if not people or not (kinds or roles.of("group")):
        return False
    if not roles.of("group"):
        if (
            len(people) == 1
            and not roles.of("person")
            and _names_other_people(table, free, people[0], set(kinds))
        ):
            return False
        for column in _distinct_groups(table, kinds, people[0]):
            roles.add("group", column)
    roles.several["person"] = people
    return True


def twin_columns(table: Table, source: int, target: int) -> list[tuple[int, int]]:
    """Other columns that pair up as these do: h1 and h2, beside m1 and m2."""
    header = table.header or []
    words = [name.lower() for name in header]

    def twin(column: int, first: str, second: str) -> int | None:
        other = second.join(words[column].rsplit(first, 1))
        return words.index(other) if other != words[column] and other in words else None

    marks = [pair for pair in _TWINS if words and twin(source, *pair) == target][:1]
    twins = ((column, twin(column, *pair)) for pair in marks for column in range(len(words)))
    found = [(column, other) for column, other in twins if other is not None]
    # Times and measurements are no part of an id.
    found = [pair for pair in found if matching(_top(table, pair[0]), r"[\w -]*").all()]
    found = [pair for pair in found if not look_like_dates(table.columns[pair[0]])]
    return [pair for pair in found if pair != (source, target)]


def _top(table: Table, column: int) -> Cells:
    return table.columns[column][:_SAMPLE]


def _shared(table: Table, column: int, other: int) -> int:
    sample = filled_sample(table.columns[column])
    return int(as_mask(pc.is_in(sample, table.columns[other][: 100 * _SAMPLE])).sum())


def _distinct(table: Table, column: int) -> int:
    return len(_top(table, column).unique())


def _id_columns(table: Table, free: dict[int, str]) -> list[int]:
    """The columns whose names say that they identify people, the likeliest first."""
    ranks = {c: rank for c, name in free.items() if (rank := headings.id_rank(name)) is not None}

    def unlikely(column: int) -> tuple[bool, bool, int]:
        top = _top(table, column)
        gappy = bool(2 * missing(top).sum() >= len(top))
        return bool(matching(top, _ANSWERS).all()), gappy, ranks[column]

    return sorted(ranks, key=unlikely)


def _mentions_cases(table: Table, column: int, case: int) -> bool:
    """A column called source may hold cases, or only where the infection or the row came from."""
    sample = filled_sample(table.columns[column])
    words = pc.split_pattern_regex(sample, r"[\s,;|()]+").flatten()
    found = as_mask(pc.is_in(words, table.columns[case])).any()
    return bool(found or _shared(table, column, case) or matching(sample, r"[A-Za-z]*\d+").any())


def _holds_ids(table: Table, column: int, case: int, has_infector: bool) -> bool:
    """A column called contacts may also count them, answer yes or no, or hold a phone number."""
    assert table.header is not None
    sample, cases = filled_sample(table.columns[column]), _top(table, case)
    if matching(sample, _ANSWERS).all() or look_like_dates(sample):
        return False
    if matching(sample, r"\+?[\d ()-]{9,}|.+@.+").all() and not _shared(table, column, case):
        return bool(matching(cases, r"\+?[\d ()-]{9,}|.+@.+").all())
    if matching(sample, r"\d+(\.0)?").all():
        said = re.search(r"id|\d", names.key(table.header[column])) is not None
        return bool(look_numeric(cases).all()) and (said or table.width == 2)
    if not has_infector:
        return True
    parts = pc.split_pattern_regex(sample, r"\s*[,;|]\s*").flatten()
    return bool(as_mask(pc.is_in(pattern_of(parts), pattern_of(cases))).any())


def _is_link_of(table: Table, roles: Roles, link: int, case: int) -> bool:
    assert table.header is not None
    name, owner = table.header[link], table.header[case]
    kind, keys = headings.link_of(name), (names.key(name), names.key(owner))
    is_pair = keys in names.ENDS or keys[::-1] in names.ENDS
    if headings.group_of(name) or headings.link_of(owner) in ("infector", "contact"):
        return False
    if is_pair and kind not in ("infector", "contact"):
        return False
    top = _top(table, link)
    irregular = pc.index(table.columns[link], "").as_py() >= 0
    irregular = irregular or (mean_nobody(top) | matching(top, _LIST)).any()
    once_each = _distinct(table, case) == len(top)
    is_case = headings.id_rank(owner) is not None
    if kind == "infector" and not is_pair:
        return True
    if kind in ("infector", "contact"):
        dated = any("onset" in names.key(other) for other in table.header)
        own_rows = (once_each and not is_pair) or (dated and (once_each or kind == "infector"))
        return bool(irregular or own_rows or _numbered_like(table, roles, link))
    return is_case and headings.id_rank(name) is None and bool(irregular or once_each)


def _numbered_like(table: Table, roles: Roles, link: int) -> list[int]:
    """The free columns that go on from this one, as contact 2 and contact 3 from contact."""
    name = table.header[link] if table.header else ""
    if not headings.link_of(name) and not names.is_person(name):
        return []
    return [
        c
        for c, other in roles.free_names(table).items()
        if headings.stem(other) == headings.stem(name)
    ]


def _add_numbered_links(table: Table, roles: Roles) -> None:
    for role in ("infector", "contact"):
        for link in roles.of(role):
            for column in _numbered_like(table, roles, link):
                roles.add(role, column)


def _person_column(table: Table, free: dict[int, str], kinds: set[str]) -> list[int]:
    columns = _id_columns(table, free)
    if not columns and kinds:
        # A row may have a group's members side by side.
        numbered = [c for c, name in free.items() if headings.id_rank(headings.stem(name)) == 1]
        return numbered if len(numbered) > 2 else []
    if len(columns) < 2:
        return columns
    if "home" in kinds:
        # Beside a person's id there is often a number within the household.
        return [max(columns, key=lambda column: _distinct(table, column))]
    repeated = [
        column for column in columns if 1 < _distinct(table, column) < len(_top(table, column))
    ]
    # In a log, a bare id numbers the visits.
    if names.key(free[columns[0]]) == "id" and repeated and "place" in kinds:
        return repeated[:1]
    return columns[:1]


def _names_other_people(table: Table, free: dict[int, str], person: int, groups: set[int]) -> bool:
    """Beside a second column of people, the place is only where the two met."""
    numeric = look_numeric(_top(table, person)).all()

    def holds_people(column: int) -> bool:
        name, is_id = free[column], headings.id_rank(free[column]) is not None
        if names.is_only_person(name) and not is_id:
            return not matching(_top(table, column), _ANSWERS).all()
        if table.columns[column].equals(table.columns[person]):
            return False
        # Ages match numeric ids by chance.
        likely = not numeric or (names.is_person(name) and not is_id and "age" not in name.lower())
        return likely and _shared(table, column, person) > 0

    return any(map(holds_people, free.keys() - groups - {person}))


def _distinct_groups(table: Table, kinds: dict[int, str], person: int) -> list[int]:
    """One column for each setting. Of classes within schools, only the classes count."""
    kept = list(kinds)
    for pair in combinations(kinds, 2):
        for fine, coarse in (pair, pair[::-1]):
            related = kinds[coarse] in (kinds[fine], "place")
            if related and {fine, coarse} <= set(kept) and _lies_within(table, fine, coarse):
                kept.remove(coarse)
    settings = [kinds[column] for column in kept]
    if len(kept) > 1 and ("place" in settings or len(set(settings)) < len(kept)):
        every = columns_option(table, ("person", person), *(("group", column) for column in kept))
        raise InputError(
            f"Which groups of {table.name} put people in contact? It begins:\n{table.preview()}\n"
            f"Give {every} for all of them, or keep some. If only two columns together tell a "
            f"group, as a ward and a room do, write group=WARD+ROOM in {flag('columns')}."
        )
    return kept


def _lies_within(table: Table, fine: int, coarse: int) -> bool:
    filled = ~missing(table.columns[fine])
    if (~filled & ~missing(table.columns[coarse])).sum() > filled.sum():
        return False
    inner, outer = (
        table.columns[column].filter(filled).dictionary_encode().indices.to_numpy()
        for column in (fine, coarse)
    )
    home = np.zeros(table.num_rows, outer.dtype)
    home[inner] = outer
    return bool((home[inner] == outer).all())
