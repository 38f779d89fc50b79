"""The names and values that runs write on people."""

import re

from ..errors import DatabaseError, InputError

# In format 1, an uncertain run's labels showed the outbreak in which every contact transmits.
FORMAT = 2

# Stored runs hold positions in this tuple, so it may only grow at its end.
REASONS = ("source", "contact", "dose", "vaccine-spread", "shielded", "unreachable", "immune")
SOURCE, CONTACT, DOSE, VACCINE_SPREAD, SHIELDED, UNREACHABLE, IMMUNE = range(len(REASONS))
STATUSES = tuple("infected" if code <= CONTACT else "saved" for code in range(len(REASONS)))

# None of these ends with another, so that scenarios `a` and `a_dose` never share a property.
SUFFIXES = (
    "status",
    "reason",
    "dose_step",
    "infected_step",
    "dose_date",
    "infected_date",
    "risk",
    "run",
)


def checked_name(scenario: str) -> str:
    if not re.fullmatch(r"[a-z0-9_]{1,64}", scenario):
        raise InputError(
            f"{scenario!r} cannot name a scenario. "
            "Use up to 64 lower-case letters, digits and underscores."
        )
    return scenario


def property_names(scenario: str) -> dict[str, str]:
    return {suffix: f"ff_{checked_name(scenario)}_{suffix}" for suffix in SUFFIXES}


def check_format(scenario: str, stored: int | None) -> None:
    if stored is not None and stored > FORMAT:
        raise DatabaseError(
            f"Scenario {scenario!r} is stored in format {stored}, and this ffalgo reads format "
            f"{FORMAT}. Upgrade ffalgo."
        )
