"""Asking a saved query for a user, whose mistyped name must not pass for an empty answer."""

from collections.abc import Mapping
from typing import Any

from ..errors import DatabaseError, InputError, name_some, suggest
from .connection import Database
from .history import scenario_names, scenario_state, unknown_scenario
from .results import Answer, SavedQuery, ask, require_run, run_query


def only_scenario(database: Database, how_to_say: str = "--scenario") -> str:
    """For a user who named none. The demo's second scenario does not count."""
    names = scenario_names(database)
    if len(names) == 1 or sorted(names) == ["demo", "demo_adaptive"]:
        return min(names)
    stored = f"There are {name_some(names, 20)}." if names else "None has been run yet."
    raise InputError(f"Say which scenario, with {how_to_say}. {stored}")


def chosen_scenario(database: Database, name: str | None) -> str:
    """The scenario that was named, or else the only one. One in a newer format is refused."""
    if name is None:
        name = only_scenario(database, "scenario=")
    if not scenario_state(database, name).exists:
        raise unknown_scenario(database, name)
    return name


def checked_answer(database: Database, query: SavedQuery, given: Mapping[str, Any]) -> Answer:
    def about_scenario(other: str, column: str) -> list[Any]:
        return [row[column] for row in run_query(database, other, scenario=given["scenario"])]

    given = {key: value for key, value in given.items() if value is not None}
    answer = ask(database, query.name, **given)
    name, rows = query.name, answer.rows
    if name == "groups" and rows and rows[0]["note"]:
        raise DatabaseError(rows[0]["note"])
    if name == "groups" and len(rows) == 1 and rows[0]["group"] is None and "limit" not in given:
        hint = suggest(given["property"], about_scenario("group_properties", "property"))
        raise InputError(f"Nobody has the property {given['property']!r}. {hint}")
    unknown = name in ("why", "contacts") and not rows and about_scenario("summary", "run")
    if unknown and not run_query(database, "why", **given):
        run = f"Run {given['run']}" if "run" in given else "The current run"
        raise InputError(f"{run} has nobody with the id {given['person']!r}.")
    if name == "changes" and not rows:
        for number in (int(given[end]) for end in ("before", "after") if end in given):
            require_run(database, given["scenario"], number)
    return answer
