"""Which of the people's properties mark the cases, and date their onsets and isolations."""

import re
from dataclasses import dataclass
from typing import Any

from ffalgo.model.contact_settings import plain_name
from ffalgo.store.case_headings import is_an_end, is_isolation, is_symptom_onset, is_test_result
from ffalgo.store.inspection import MOST_VALUES, Property

_CASE_VALUES = (
    *("sick", "ill", "infected", "infectious", "positive", "case", "confirmed", "probable"),
    *("confirme", "confirmado", "provavel", "confirmed case", "probable case"),
    *("compromised", "hacked", "breached"),
)
_CASE_NAME = re.compile(
    r"(is|has|was|date(of)?)?(sick|ill|infected|infection|positive|case|confirmed|diagnosed"
    r"|diagnosis|compromised?|hacked|breached|malware|ransomware|contaminated|affected)"
    r"(on|at|date|time|since|flag|found|detected)?"
)
_IMMUNE = re.compile("(is|has|already)?(immune|immunity)")
_YES = ("true", "yes", "1")
_CONTAGIOUS = re.compile("contagious|infectious")
# From the best sign of when a case fell ill, where nothing gives the onset itself.
_STAND_INS = re.compile("confirm|diagnos|positive|infect|sick|report|notif")


@dataclass(frozen=True)
class Onset:
    """`key` is the scenario's for this property. A date of diagnosis, say, only `stands_in`."""

    name: str
    key: str = "symptom_onset"
    stands_in: bool = False


@dataclass(frozen=True)
class CaseProperties:
    marked: dict[str, Any]  # conditions that the cases meet
    onset: Onset | None
    isolation: str | None

    @classmethod
    def among(cls, properties: list[Property]) -> "CaseProperties":
        dated = [each for each in properties if each.is_date and not is_an_end(each.name)]
        onset = _onset([each.name for each in sorted(dated, key=lambda each: -each.count)])
        isolation = next((each.name for each in dated if is_isolation(each.name)), None)
        by_onset = {onset.name: {"set": True}} if onset and not onset.stands_in else {}
        # Not every case is tested, so a result says less than a status or an onset does.
        tests = [each for each in properties if is_test_result(each.name)]
        others = [each for each in properties if each not in tests]
        marked = _by_value(others) or _by_name(others, dates=False) or by_onset
        return cls(marked or _by_value(tests) or _by_name(others, dates=True), onset, isolation)


def marked_immune(properties: list[Property]) -> dict[str, Any]:
    """The condition that the immune meet, if a property plainly says who they are."""
    for each in properties:
        yes = [value for value in each.commonest if str(value).lower() in _YES]
        if yes and _IMMUNE.fullmatch(plain_name(each.name).replace(" ", "")):
            return {each.name: yes[0]}
    return {}


def _onset(names: list[str]) -> Onset | None:
    return next(
        iter(
            [Onset(name) for name in names if is_symptom_onset(name)]
            + [Onset(name, "onset") for name in names if _CONTAGIOUS.search(name.lower())]
            + [Onset(name) for name in names if "onset" in name.lower()]
            + [Onset(name, stands_in=True) for name in names if _STAND_INS.search(name.lower())]
        ),
        None,
    )


def _by_value(properties: list[Property]) -> dict[str, Any]:
    for each in properties:
        words = [value for value in each.commonest if plain_name(str(value)) in _CASE_VALUES]
        if words and each.different <= MOST_VALUES:
            return {each.name: words[0] if len(words) == 1 else words}
    return {}


def _by_name(properties: list[Property], *, dates: bool) -> dict[str, Any]:
    for each in properties:
        if each.is_date == dates and _CASE_NAME.fullmatch(plain_name(each.name).replace(" ", "")):
            if dates:
                return {each.name: {"set": True}}
            if any(str(value).lower() in _YES for value in each.commonest):
                return {each.name: True}
    return {}
