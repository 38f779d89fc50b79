"""Signs, in any kind of table, that an id is not one person."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from ....errors import name_some
from ...cells import headings, names
from ...cells.arrays import Cells, as_mask, matching, to_cells
from ...cells.ids import UNKNOWN, among, mean_nobody, pattern_of
from ...cells.table import Table
from ...columns.assignment import columns_option
from ..pairs import Positions
from .doubts import SAMPLE, nobody_option

_SENTENCE_WORDS = 6
# NA may be somebody's initials, so a word needs more contacts than -1 to be doubted.
_HUB_OF_NUMBER, _HUB_OF_WORD = 2, 5


def groups_as_people(table: Table, source: int, target: int) -> Iterator[str]:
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
    people, groups = (table.columns[column][:SAMPLE] for column in (person, group))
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


def odd_ids(ids: Cells) -> Iterator[tuple[int, str]]:
    """The position of an id that looks like several, or like a sentence, and which of the two."""
    plain = as_mask(pc.ascii_is_alnum(ids))
    if plain.all():
        return
    marked = np.flatnonzero(as_mask(pc.match_substring_regex(ids, r"[,;|&+/ ]")))
    if not len(marked):
        return
    sample = marked[:: len(marked) // SAMPLE + 1]
    texts = dict(zip(sample.tolist(), ids.take(sample).to_pylist(), strict=True))
    items = {code: re.split(r"\s*(?:[,;|&+/]| and )\s*", text) for code, text in texts.items()}
    words = {code: re.findall(r"[^\s,;|()]+", text) for code, text in texts.items()}
    pieces = to_cells([*{piece for group in (*items.values(), *words.values()) for piece in group}])
    known = set(ids.filter(among(ids, pieces)).to_pylist())
    # K22 belongs with K21, though it may have no row of its own.
    series = pattern_of(ids.take(np.setdiff1d(np.arange(min(len(ids), 10 * SAMPLE)), marked)))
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


def hub_codes(table: Table, ids: Cells, ends: tuple[Positions, ...]) -> Iterator[str]:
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
            f"that means nobody or unknown, give {nobody_option(table, codes)}."
        )
