"""A scenario's own words, put into ffalgo's sentences at the moment when they are shown.

Every sentence is written, and stored, for a disease. `Words.say` rewords it for another threat.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

# Names and codes: what is quoted, and what is joined up like min-doses, dose_step or a path.
_NAMES = r"`[^`]*`|\"[^\"]*\"|(?<!\w)'[^']*'(?!\w)|\b[Ii]n (?:any |that )?case\b"
_BEFORE, _AFTER = r"(?<![\w\-/\\.@=:#])", r"(?![\w\-/\\@=]|[.:]\w| =)"
# A noun that ends like this is seldom a verb too, as "patch" and "compromise" are.
_NO_VERB = re.compile(r"(ion|ment|[ae]nce|ware|ine|ness|ity|ure|ier|er|us)$|[ -]")
_SAID_WITH_A_VOWEL = re.compile(r"(?i:(?!eu|one|u[^aeioun][aeiou]|uni)[aeiou]|hour|hon[eo])")


@dataclass(frozen=True)
class Words:
    """`given` has the pairs of `[words]`. `kept` is the user's own text, which is never reworded.

    With nothing given, every method returns what it got. Rewording twice is as rewording once.
    """

    given: tuple[tuple[str, str], ...] = ()
    kept: tuple[str, ...] = ()

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Words":
        """From the properties of a stored run, or the row of the saved query `summary`."""
        pairs = (entry.partition("=") for entry in record.get("words") or ())
        given = tuple((ours, theirs) for ours, _, theirs in pairs)
        return cls(given, tuple(record.get("words_kept") or ()))

    def as_stored(self) -> list[str] | None:
        return [f"{ours}={theirs}" for ours, theirs in self.given] or None

    def keeping(self, texts: Iterable[object]) -> "Words":
        """These words for sentences that may hold `texts`, such as an id `person 7`."""
        if not self.given:
            return self
        at_risk = filter(self._any_of_ours.search, map(str, texts))
        return replace(self, kept=tuple(dict.fromkeys([*self.kept, *at_risk])))

    def say(self, text: str) -> str:
        """One of ffalgo's own sentences, titles or labels, in these words.

        >>> Words((("person", "machine"), ("dose", "update"))).say("A dose for 2 people.")
        'An update for 2 machines.'
        """
        return self._pattern.sub(self._reworded, text) if self.given else text

    def heading(self, column: str) -> str:
        """A column's name, such as `dose_step`, for a table that only people read."""
        joined = {ours: theirs.replace(" ", "_") for ours, theirs in self._table.items()}
        return "_".join(joined.get(part, part) for part in column.split("_"))

    def _reworded(self, match: re.Match[str]) -> str:
        if (ours := match["ours"]) is None:
            return match[0]
        theirs = self._table[ours.lower()]
        theirs = theirs[0].upper() + theirs[1:] if ours[0].isupper() else theirs
        if match["article"]:
            article = match["article"][0] + "n" * bool(_SAID_WITH_A_VOWEL.match(theirs))
            return f"{article} {theirs}"
        return theirs

    @cached_property
    def _table(self) -> dict[str, str]:
        table = _all_forms(dict(self.given))
        # A word that the user chose stays, though it may be one of ours, as "vaccine" is.
        chosen = set(table.values())
        return {ours: theirs for ours, theirs in table.items() if ours not in chosen}

    @cached_property
    def _any_of_ours(self) -> re.Pattern[str]:
        return re.compile(f"{_BEFORE}(?i:{_either(self._table)}){_AFTER}")

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        own = filter(self._any_of_ours.search, self._table.values())
        kept = rf"(?<!\w)(?:{_either(self.kept)}|(?i:{_either(own)}))(?!\w)"
        ours = f"(?:(?P<article>[Aa]n?) )?(?!{kept})(?P<ours>(?i:{_either(self._table)}))"
        return re.compile(f"{kept}|{_NAMES}|{_BEFORE}{ours}{_AFTER}")


def _either(texts: Iterable[str]) -> str:
    """The longest first. With no texts, it matches nothing."""
    return "|".join(map(re.escape, sorted(texts, key=len, reverse=True))) or "(?!)"


def _all_forms(given: Mapping[str, str]) -> dict[str, str]:
    """Each word or phrase of ours that the given words bear on, with what takes its place."""
    table = dict(given)
    for one, many in (("person", "people"), ("dose", "doses"), ("infection", "infections")):
        if one in table:
            table.setdefault(many, _with_s(table[one]))
    for noun, verb, otherwise in (
        ("dose", "vaccinate", "protect"),
        ("infection", "infect", "affect"),
    ):
        if noun in table:
            table.setdefault(verb, otherwise if _NO_VERB.search(table[noun]) else table[noun])
        if verb in table:
            for ending in ("ed", "ing"):
                table.setdefault(_with(verb, ending), _with(table[verb], ending))
            table[_with_s(verb)] = _with_s(table[verb], verb=True)
    person, people = table.get("person", "person"), table.get("people", "people")
    if "case" in table:
        table.setdefault("cases", _with_s(table["case"]))
    elif "infected" in table:
        table["case"] = f"{table['infected']} {person}"
        table.setdefault("cases", f"{table['infected']} {people}")
    for ours, same_as in (
        ("dosed", "vaccinated"),
        ("dosing", "vaccinating"),
        ("vaccination", "vaccinating"),
        ("vaccine", "dose"),
        ("illness", "infection"),
    ):
        if same_as in table:
            table[ours] = table[same_as]
    if "person" in table:
        table |= {
            **dict.fromkeys(("everyone", "everybody"), f"every {person}"),
            **dict.fromkeys(("someone", "somebody"), f"some {person}"),
            "nobody": f"no {person}",
            "anyone": f"any {person}",
            "whom to": f"which {people} to",
            "person who": f"{person} that",
            "people who": f"{people} that",
            "those who": "those that",
            "all who": "all that",
            "people's": people + ("'" if people.endswith("s") else "'s"),
        }
    return table


def _with_s(word: str, *, verb: bool = False) -> str:
    """A plural, or a verb after "it". In "lock down" it is the first word that changes."""
    if verb and " " in word:
        first, rest = word.split(" ", 1)
        return f"{_with_s(first)} {rest}"
    if re.search(r"[^aeiou]y$", word):
        return word[:-1] + "ies"
    return word + ("es" if re.search(r"(s|x|z|ch|sh)$", word) else "s")


def _with(verb: str, ending: str) -> str:
    """A regular verb with "ed" or "ing"."""
    stem, space, rest = verb.partition(" ")
    if re.fullmatch(r"[^aeiou]*[aeiou][^aeiouwxy]", stem):
        stem += stem[-1]
    elif ending == "ed" and re.search(r"[^aeiou]y$", stem):
        stem = stem[:-1] + "i"
    elif ending == "ed" or not stem.endswith("ee"):
        stem = stem.removesuffix("e")
    return f"{stem}{ending}{space}{rest}"
