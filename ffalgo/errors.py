"""The errors that ffalgo raises on purpose. Each message names the cause and the mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class FfalgoError(Exception):
    """The root of all ffalgo errors. A message can name people, and `for_logs` never does."""

    for_logs: str | None = None


class InputError(FfalgoError, ValueError):
    """A file, an id or a setting is wrong."""


class MethodError(InputError):
    """The chosen method does not fit the problem."""


class TooLargeError(FfalgoError):
    """The input, or the model built from it, is past a stated limit."""


class DatabaseError(FfalgoError):
    """Neo4j cannot be fetched, started, reached or used."""


class TargetsLostError(FfalgoError):
    """The plan is stored, but does not save everyone whom the scenario requires it to save.

    Its message names nobody. `report` is what the run would have returned.
    """

    def __init__(self, message: str, report: Any = None) -> None:
        super().__init__(message)
        self.report = report


def name_some(items: Iterable[object], most: int = 5) -> str:
    """List the first few items for a message: `'a', 'b' and 3 more`."""
    listed = list(items)
    shown = ", ".join(repr(item) for item in listed[:most])
    return shown if len(listed) <= most else f"{shown} and {len(listed) - most:,} more"


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or all of them when none is near."""
    known = list(choices)
    if near := get_close_matches(word, known, n=1):
        return f"Did you mean {near[0]!r}?"
    return f"Choose from: {', '.join(known)}." if known else "There is none to choose from."
