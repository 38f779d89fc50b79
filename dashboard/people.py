"""A person on a page: their id as a link, their name, and what is recorded of them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from markupsafe import Markup

from ffalgo.report.lists import details_of, with_details
from ffalgo.store.records import CASE, SYMPTOMS
from ffalgo.store.records.book import Fact
from ffalgo.store.records.entries import outcome_of

from . import address, markup
from .data import Run
from .text import NOTHING, say, spaced
from .wording import day

OUTCOME_TITLES = {
    "given": "Given",
    "refused": "Refused",
    "not found": "Not found",
    SYMPTOMS: "Case: first symptoms",
    CASE: "Case: first contagious day",
    "isolated": "Isolated",
    "negative": "Negative test",
    "ineligible": "Ineligible",
}
# Whoever has one of these on record is not to be sought for a dose.
_SETTLED = {"given", "refused", SYMPTOMS, CASE, "ineligible"}
_NAME = re.compile(r"name|(\b|_)(pre)?nom(e|bre)?(\b|_)|apellido")
# The people whom a reason names, as in "Has met the known cases a (at home) and b."
_MEETINGS = re.compile(r"(Has met(?: the \w+ \w+)?)( (?:\([^)]*\)|[^(])*?)(?=, who |\. |\.$)")
_MET = re.compile(r"(\([^)]*\)| and [\d,]+ more$|, | and | )")
# Letters that are no other letter with an accent, though they are typed as one.
_STROKED = str.maketrans("øłđ\N{LATIN SMALL LETTER DOTLESS I}", "oldi")


def names_of(run: Run, ids: Iterable[str]) -> dict[str, str]:
    return {person: name_in(run, row) for person, row in run.details(ids).items()}


def name_in(run: Run, row: Mapping[str, Any]) -> str:
    return " ".join(_name_parts(run, row).values())


def other_details(run: Run, row: Mapping[str, Any]) -> dict[str, str]:
    named = _name_parts(run, row)
    return {key: text for key, text in details_of(row).items() if text and key not in named}


def _name_parts(run: Run, row: Mapping[str, Any]) -> dict[str, str]:
    """The properties that are called a name, or else the first, if it reads like one."""
    details = details_of(row)
    details.pop(run.summary["group_by"], None)
    keys = [key for key in details if _NAME.search(folded(key))]
    keys = keys or [key for key in list(details)[:1] if not re.search(r"\d", details[key] or "")]
    return {key: text for key in keys if (text := details[key])}


def link(run: Run, person: str, name: str | None = None) -> Markup:
    story = {"scenario": run.scenario, "view": "Person", "person": person}
    anchor = markup.link(person, **story, **address.place_of_work())
    return markup.annotated(anchor, name) if name else anchor


def links(run: Run, ids: Iterable[str]) -> dict[str, Markup]:
    """By id, a link to the person's story with their name beside it."""
    names = names_of(run, people := list(ids))
    return {person: link(run, person, names.get(person)) for person in people}


def with_links(run: Run, rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    linked = links(run, (row["id"] for row in rows))
    return [{**row, "id": linked[row["id"]]} for row in rows]


def download(run: Run, name: str, rows: Callable[[], markup.Rows], columns: list[str]) -> None:
    """With the properties that the scenario shows, after the other columns."""
    blank = {"details": [[key, None] for key in run.shown]}

    def detailed() -> markup.Rows:
        rows_now = rows()
        found = run.details(row["id"] for row in rows_now)
        return with_details(
            [
                {key: row[key] for key in columns}
                | {"details": found.get(row["id"], blank)["details"]}
                for row in rows_now
            ]
        )

    markup.download(name, detailed, list(with_details([dict.fromkeys(columns) | blank])[0]))


def reasons_with_names(run: Run, reasons: Sequence[str]) -> list[Markup]:
    """Reasons for doses, with a link and a name for each contact who has one."""
    # Split by two groups, every third piece is a list of people.
    pieces = [_MEETINGS.split(reason) for reason in reasons]
    met = (word for each in pieces for text in each[2::3] for word in _MET.split(text)[::2])
    names = names_of(run, met)

    def named(text: str) -> Markup:
        words = _MET.split(text)
        return NOTHING.join(link(run, w, names[w]) if names.get(w) else w for w in words)

    return [
        NOTHING.join(named(text) if place % 3 == 2 else text for place, text in enumerate(each))
        for each in pieces
    ]


def facts_of(run: Run, person: str) -> list[Fact]:
    return sorted(run.book.facts.get(person, ()), key=lambda fact: fact[1])


def facts_in_words(run: Run, person: str) -> str | None:
    facts = facts_of(run, person)
    return "; ".join(f"{outcome_of(outcome)} on {when}" for outcome, when in facts) or None


def is_settled(run: Run, person: str) -> bool:
    return any(outcome in _SETTLED for outcome, _ in facts_of(run, person))


def badges(facts: Iterable[Fact]) -> Markup:
    badge = Markup('<span class="ff-badge {}">{}, {}</span>')
    return spaced(
        badge.format(outcome.replace(" ", "-"), say(OUTCOME_TITLES[outcome]), day(when))
        for outcome, when in facts
    )


def folded(text: str) -> str:
    """With no capitals and no accents, as the saved query `find` compares."""
    letters = unicodedata.normalize("NFKD", text.lower()).translate(_STROKED)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
