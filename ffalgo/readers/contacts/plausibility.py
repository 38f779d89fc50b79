"""Is the network that was read plausible? This catches the shapes that no rule knows.

Each sign below gives a doubt: what was seen, and the option that mends it. Signs look at the
distinct ids first, or at a sample, and at all rows only once those are suspect.
"""

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import InputError, name_some
from ..cells import headings, names
from ..cells.arrays import Cells, as_mask, first_of, matching, to_cells
from ..cells.ids import UNKNOWN, among, mean_nobody, pattern_of
from ..cells.table import Table
from ..columns.assignment import Roles, column_name, columns_option
from ..columns.layouts import twin_columns
from ..columns.times import look_like_dates
from ..wording import counted, flag, quoted, shell_word
from .contacts import Contacts
from .links import NUMBERED
from .pairs import Positions

if TYPE_CHECKING:
    from ...model.overlaps import Visits

Mask = NDArray[np.bool_]

_SAMPLE = 1000
_HANDFUL = 12
_SENTENCE_WORDS = 6
# NA may be somebody's initials, so a word needs more contacts than -1 to be doubted.
_HUB_OF_NUMBER, _HUB_OF_WORD = 2, 5
_CROWD = 150
_MATCH = "Give --match-ids to keep the cases that such cells name, and drop the rest."


def check_pairs(table: Table, roles: Roles, contacts: Contacts, lone: Mask | None) -> None:
    """`contacts` has an entry for each row. `lone` are the rows with nobody at one end."""
    ids, tails, heads = contacts.id_cells, contacts.tails, contacts.heads
    source, target = roles.columns["source"], roles.columns["target"]
    selves = tails == heads if lone is None else (tails == heads) & ~lone

    def doubts() -> Iterator[str]:
        yield from _groups_as_people(table, source, target)
        yield from _half_ids(table, source, target, selves)
        yield from _collapse(table, contacts, selves, source, target)
        for code, kind in _odd_ids(ids):
            row = first_of((tails == code) | (heads == code))
            if heads[row] == code:
                option = columns_option(table, ("case", source), ("contact", target))
            else:
                option = columns_option(table, ("case", target), ("infector", source))
            yield (
                f"{table.place(row)}: {quoted(ids[code].as_py())} looks like {kind}. If a row is "
                f"one person and those they are linked to, give {option}"
                f"{' --match-ids' * (kind == 'a sentence')}."
            )
        yield from _codes(table, ids, (tails, heads))

    _raise_first(table, doubts())


def check_line_list(
    table: Table, ids: Cells, listed: Mask, links: Positions, kinds: NDArray[np.int8], roles: Roles
) -> None:
    """Each row has one of `links`, whose kind is infector (1), contact (0) or nobody (-1)."""
    named = np.zeros(len(ids), np.bool_)
    named[links[kinds >= 0]] = True
    infecting = np.bincount(links[kinds > 0], minlength=len(ids))

    def doubts() -> Iterator[str]:
        if not table.options.match_ids:
            yield from _prefixes(table, ids, listed, named)
        for code, kind in _odd_ids(ids):
            seen = f"{quoted(ids[code].as_py())} looks like {kind}."
            if listed[code]:
                yield f"In {table.name}, the case {seen} Give each case a row of its own."
            else:
                yield f"{table.place(first_of(links == code))}: {seen} {_MATCH}"
        if not roles.given & {"infector", "contact"} and len(roles.of("infector", "contact")) == 1:
            yield from _groups_as_people(table, *roles.of("case", "infector", "contact"))
        yield from _not_cases(table, ids, listed, infecting)
        yield from _codes(table, ids, (links[kinds >= 0],))

    _raise_first(table, doubts())


def check_groups(
    table: Table,
    roles: Roles,
    ids: Cells,
    visits: "Visits",
    labels: Cells,
    rows: np.ndarray,
    people: Positions,
) -> None:
    """`people` are the ids in `rows`, and `labels` the names of the visits' places."""

    def doubts() -> Iterator[str]:
        for code, kind in _odd_ids(ids):
            yield (
                f"{table.place(rows[first_of(people == code)])}: {quoted(ids[code].as_py())} looks "
                f"like {kind}. Give each person a row, or head a column of lists with members."
            )
        yield from _numbers_within_homes(table, roles, rows, people)
        yield from _codes(table, ids, (people,))
        yield from _merged_cells(table, roles)
        yield from _unused_times(table, roles)
        yield from _crowds(table, roles, visits, labels)

    _raise_first(table, doubts())


def _raise_first(table: Table, doubts: Iterable[str]) -> None:
    if (doubt := next(iter(doubts), None)) is None:
        return
    if not table.options.as_is:
        raise InputError(f"{doubt} To go on with the file as it was read, give {flag('as_is')}.")
    table.notes.append(f"Went on despite a doubt. {doubt}")


def _groups_as_people(table: Table, source: int, target: int) -> Iterator[str]:
    for person, group in ((source, target), (target, source)):
        if _holds_groups(table, person, group):
            yield (
                f"{table.name}: {table.title(group)} seems to hold groups, but was read as people. "
                "To put those who share one in contact, choose the columns with "
                f"{columns_option(table, ('person', person), ('group', group))} instead."
            )


def _holds_groups(table: Table, person: int, group: int) -> bool:
    """By its name, or because each id has one row and few values recur beside them."""
    if table.header:
        name = table.header[group]
        if headings.id_rank(table.header[person]) is None or headings.link_of(name):
            return False
        if headings.group_of(name) or names.is_person(name) or headings.id_rank(name) is not None:
            return bool(headings.group_of(name))
    people, groups = (table.columns[column][:_SAMPLE] for column in (person, group))
    values = groups.filter(~mean_nobody(groups)).unique()
    if (
        len(people) < 6
        or len(people.unique()) < len(people)
        or not 1 < len(values) <= len(people) / 1.5
    ):
        return False
    # Where both count from 1, somebody is soon in the group with their own number.
    own = as_mask(pc.equal(people, groups)).any()
    counting = any(among(values, [str(n + i) for i in range(len(values))]).all() for n in (0, 1))
    return bool(own and counting) or (
        bool(table.header) and not among(values, table.columns[person]).any()
    )


def _half_ids(table: Table, source: int, target: int, selves: Mask) -> Iterator[str]:
    """Member 1 meets member 1, but of another household."""
    for pair in twin_columns(table, source, target) if selves.any() else ():
        one, other = (table.columns[column].filter(selves) for column in pair)
        if 2 * (differ := as_mask(pc.not_equal(one, other))).sum() > len(differ):
            first, second = (column_name(table, column) for column in pair)
            tail, head = (column_name(table, column) for column in (source, target))
            ends = f"source={first}+{tail},target={second}+{head}"
            yield (
                f"{table.place(first_of(selves))} has the same id at both ends, but another "
                f"{first} than {second}. If an id spans two columns, choose them with "
                f"--columns {shell_word(ends)} instead."
            )


def _collapse(
    table: Table, contacts: Contacts, selves: Mask, source: int, target: int
) -> Iterator[str]:
    """Columns of classes or of 0 and 1 give few people, who keep meeting themselves."""
    rows, people = table.num_rows, len(contacts.id_cells)
    few = people <= _HANDFUL
    if rows < (2 if few else 20) * people:
        return
    own = np.count_nonzero(selves)
    again = own >= rows / (5 if few else 2) and own - len(np.unique(contacts.tails[selves])) >= 1
    told_apart = contacts.times is not None or contacts.durations is not None
    flags = table.width > 3 and people == 2 and among(contacts.id_cells, ["0", "1"]).all()
    if flags or (again and rows >= 5) or (people <= 5 and rows >= 50 and not told_apart):
        yield (
            f"The {rows:,} rows of {table.name} hold only {counted(people, 'id')}, "
            f"{name_some(contacts.id_cells[:6].to_pylist())}, in {table.title(source)} and "
            f"{table.title(target)}. It begins:\n{table.preview()}\nIf other columns hold the "
            "people, name those with --columns source=NAME,target=NAME."
        )


def _odd_ids(ids: Cells) -> Iterator[tuple[int, str]]:
    """The position of an id that looks like several, or like a sentence, and which of the two."""
    plain = as_mask(pc.ascii_is_alnum(ids))
    if plain.all():
        return
    marked = np.flatnonzero(as_mask(pc.match_substring_regex(ids, r"[,;|&+/ ]")))
    if not len(marked):
        return
    sample = marked[:: len(marked) // _SAMPLE + 1]
    texts = dict(zip(sample.tolist(), ids.take(sample).to_pylist(), strict=True))
    items = {code: re.split(r"\s*(?:[,;|&+/]| and )\s*", text) for code, text in texts.items()}
    words = {code: re.findall(r"[^\s,;|()]+", text) for code, text in texts.items()}
    pieces = to_cells([*{piece for group in (*items.values(), *words.values()) for piece in group}])
    known = set(ids.filter(among(ids, pieces)).to_pylist())
    # K22 belongs with K21, though it may have no row of its own.
    series = pattern_of(ids.take(np.setdiff1d(np.arange(min(len(ids), 10 * _SAMPLE)), marked)))
    alike = known | set(
        pieces.filter(among(pattern_of(pieces), series) & matching(pieces, r".*\d.*")).to_pylist()
    )
    for code, text in texts.items():
        parts, said = items[code], words[code]
        listing = re.search("[,;|]", text) and not known.isdisjoint(parts)
        codes = len(said) > 1 and all(word in alike and re.search(r"\d", word) for word in said)
        lower = [word for word in said if word.isalpha() and word.islower()]
        cites = any(word in known and re.search(r"\d", word) for word in said)
        if listing or codes or (len(parts) > 1 and alike.issuperset(parts)):
            yield code, "several people"
        elif (cites and lower) or (len(said) >= _SENTENCE_WORDS and 2 * len(lower) >= len(said)):
            yield code, "a sentence"


def _codes(table: Table, ids: Cells, ends: tuple[Positions, ...]) -> Iterator[str]:
    """Codes for nobody join all who have them, and so come out among the best connected."""
    short = np.flatnonzero(pc.binary_length(ids).to_numpy() <= max(map(len, UNKNOWN)))
    marks = pc.ascii_lower(ids.take(short))
    negative = short[as_mask(pc.starts_with(marks, "-"))]
    negative = negative[matching(ids.take(negative), r"-\d{1,4}")]
    nines = short[among(marks, ["99", "999", "9999", "99999"])]
    least = dict.fromkeys(short[among(marks, UNKNOWN)].tolist(), _HUB_OF_WORD)
    if len(negative) <= min(5, len(ids) / 2):
        least |= dict.fromkeys(negative.tolist(), _HUB_OF_NUMBER)
    if len(nines) and len(ids) < 50_000:
        numbers = np.sort(pc.cast(ids.filter(matching(ids, r"\d{1,9}")), "int64").to_numpy())
        if len(numbers) > 2 and numbers[-1] > 3 * numbers[-2]:
            least |= {int(c): _HUB_OF_WORD for c in nines if ids[c].as_py() == str(numbers[-1])}
    if not least:
        return
    uses = sum(np.bincount(end, minlength=len(ids)) for end in ends)
    assert isinstance(uses, np.ndarray)
    top = np.delete(uses, list(least)).max(initial=0)
    if any(uses[code] >= max(enough, top / 2) for code, enough in least.items()):
        codes = ids.take(sorted(least)).to_pylist()
        yield (
            f"In {table.name}, {name_some(codes)} would be among the best-connected people. If "
            f"that means nobody or unknown, give {_nobody(table, codes)}."
        )


def _prefixes(table: Table, ids: Cells, listed: Mask, named: Mask) -> Iterator[str]:
    """Cases 1 and 2 with the infectors P1 and P2: every chain would be cut."""
    met, strangers = np.count_nonzero(listed & named), ids.filter(named & ~listed)
    if len(strangers) <= met:
        return

    def by_number(cells: Cells) -> dict[str, re.Match[str]]:
        found = (re.fullmatch(NUMBERED, text) for text in cells[: 20 * _SAMPLE].to_pylist())
        return {match["number"]: match for match in found if match}

    cases, twins = by_number(ids.filter(listed)), []
    for number, link in by_number(strangers).items():
        if case := cases.get(number):
            short, long = sorted((m["prefix"].casefold() for m in (case, link)), key=len)
            # Contacts may be numbered apart from the cases, as C1 beside K1.
            if long.endswith(short):
                twins.append((link[0], case[0]))
    if len(twins) > met:
        yield (
            f"In {table.name}, {quoted(twins[0][0])} and {quoted(twins[0][1])} would be two "
            "people, which cuts the chains of infection. If they are one, give --match-ids."
        )


def _not_cases(table: Table, ids: Cells, listed: Mask, infecting: np.ndarray) -> Iterator[str]:
    """Infectors such as "abroad" or 0, where the cases have codes."""
    strangers = (infecting > 0) & ~listed
    if not strangers.any() or matching(ids.filter(listed)[:_SAMPLE], r".*\d.*").mean() < 0.9:
        return
    others = ids.filter(strangers)
    odd = ~matching(others, r".*\d.*") | (matching(others, "0") & (infecting[strangers] > 1))
    if words := others.filter(odd).to_pylist():
        advice = (
            f"give {_nobody(table, words)}."
            if len(words) <= 8 and not any("," in word for word in words)
            else "give --match-ids."
        )
        yield (
            f"In {table.name}, {name_some(words)} would infect others, with no row as a case. If "
            f"that means no known person, {advice}"
        )


def _numbers_within_homes(
    table: Table, roles: Roles, rows: np.ndarray, people: Positions
) -> Iterator[str]:
    if not table.header or "time" in roles.columns or len(roles.of("person")) > 1:
        return
    for group in roles.of("group"):
        if headings.group_of(table.header[group]) == "home":
            homes = table.columns[group].dictionary_encode().indices.to_numpy()[rows]
            each = np.bincount(np.unique(people.astype(np.int64) << 32 | homes) >> 32)
            if 4 * np.count_nonzero(each > 1) > len(each) or each.max(initial=0) > 3:
                home, person = (column_name(table, c) for c in (group, roles.of("person")[0]))
                groups = (f"group={column_name(table, c)}" for c in roles.of("group"))
                yield (
                    f"In {table.name}, one {person} is in {each.max():,} households. If people are "
                    "numbered within each, choose the columns with --columns "
                    f"{shell_word(','.join([f'person={home}+{person}', *groups]))} instead."
                )


def _merged_cells(table: Table, roles: Roles) -> Iterator[str]:
    """A sheet may name a household only beside its first member."""
    for group in roles.of("group") if len(roles.of("group")) == 1 else ():
        cells = table.columns[group][:_SAMPLE]
        named = cells.filter(pc.not_equal(cells, ""))
        if cells[0].as_py() and 1 < len(named.unique()) == len(named) <= len(cells) / 1.5:
            yield (
                f"In {table.name}, no two rows share a value in {table.title(group)}, and many "
                "have none. If a value holds for the rows below it too, fill it in on each."
            )


def _unused_times(table: Table, roles: Roles) -> Iterator[str]:
    """Without its times, a log would join all who ever came to a place."""
    header, groups = table.header, roles.of("group")
    at_home = header and any(headings.group_of(header[c]) == "home" for c in groups)
    if not header or not groups or at_home or roles.of("end", "duration"):
        return
    free = {c: names.key(name) for c, name in roles.free_names(table).items()}
    dates = [
        c
        for c in free
        if not headings.is_about_person(free[c]) and look_like_dates(table.columns[c])
    ]
    kinds = ("shift", "period", "slot", *(() if roles.of("time") else ("day", "weekday")))
    turns = [c for c in free if free[c] in kinds and len(table.columns[c].unique()) > 1]
    if dates and not roles.of("time"):
        option = columns_option(table, *zip(("time", "end"), dates, strict=False))
        yield (
            f"In {table.name}, all who share a group would be in contact, whatever the dates in "
            f"{table.title(dates[0])}. If those tell when people were there, add {option}."
        )
    elif turns:
        person, group, turn = (
            column_name(table, c) for c in (roles.of("person")[0], groups[0], turns[0])
        )
        yield (
            f"In {table.name}, all who share a group would be in contact, whatever the {turn}. If "
            f"it matters, choose the columns with --columns "
            f"{shell_word(f'person={person},group={group}+{turn}')} instead."
        )


def _crowds(table: Table, roles: Roles, visits: "Visits", labels: Cells) -> Iterator[str]:
    """A code for no group, or a column such as a town, puts strangers in contact."""
    sizes = np.bincount(visits.places, minlength=len(labels))
    if sizes.max(initial=0) < 5:
        return
    largest, codes = int(sizes.argmax()), matching(labels, "0|9{2,}|[xX]")
    label = labels[largest].as_py()
    if codes[largest] and sizes[largest] >= 3 * sizes[~codes].max(initial=0) > 0:
        yield (
            f"In {table.name}, {quoted(label)} is by far the largest group. If it means none, "
            f"give {_nobody(table, [label])}."
        )
    if not roles.of("time") and "group" not in roles.given and sizes[largest] > _CROWD:
        option = columns_option(
            table, *(pair for pair in roles.taken() if pair[0] in ("person", "group"))
        )
        yield (
            f"In {table.name}, all {sizes[largest]:,} people in {quoted(label)} would be in "
            f"contact with each other. If they are, say so with {option}."
        )


def _nobody(table: Table, codes: list[str]) -> str:
    new = [code for code in codes if code not in table.options.nobody_codes]
    return f"--nobody={shell_word(','.join(new))}"
