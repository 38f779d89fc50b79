"""Changing some keys of a scenario for one run, as in `budget=5`."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from pydantic import BaseModel

from ffalgo.errors import InputError, suggest
from ffalgo.model.settings import Options, settings_of
from ffalgo.store.settings import OutbreakSettings, spelling_of

from .keys import PlanSettings, ResultSettings, UncertaintySettings

_TABLES: dict[str, type[BaseModel]] = {
    "outbreak": OutbreakSettings,
    "plan": PlanSettings,
    "uncertainty": UncertaintySettings,
    "results": ResultSettings,
}


@cache
def changeable_keys() -> tuple[str, ...]:
    return tuple(dict.fromkeys(key for table in _TABLES.values() for key in table.model_fields))


@cache
def keys_about_people() -> frozenset[str]:
    """The keys whose values can hold ids."""
    by_person = (name for name, each in settings_of(Options).items() if each.kind.by_person)
    return frozenset((*OutbreakSettings.model_fields, *by_person))


def check_changes(keys: Iterable[str]) -> None:
    for key in keys:
        if key not in changeable_keys():
            raise InputError(
                f"{key!r} is not a key of a scenario's {', '.join(f'[{t}]' for t in _TABLES)}. "
                f"{suggest(key, changeable_keys())}"
            )


def apply_changes(settings: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """A change to None leaves the key as it is."""
    for name, model in _TABLES.items():
        own = {k: new for k, new in changes.items() if k in model.model_fields and new is not None}
        if not own:
            continue
        if isinstance(table := settings.setdefault(name, {}), BaseModel):
            table = settings[name] = keys_given(table)
        if isinstance(table, dict):
            for key in own:
                table.pop(_ousted_by(key, own[key], table), None)
            table |= own


def keys_given(table: BaseModel) -> dict[str, Any]:
    return {key: value for key, value in table if key in table.model_fields_set}


def _ousted_by(key: str, value: Any, table: Mapping[str, Any]) -> str | None:
    """The key in the file that would contradict or overrule this change."""
    if key == "objective":
        return "budget" if spelling_of(value) == "min-budget" else None
    if key == "budget":
        return "objective" if spelling_of(str(table.get("objective"))) == "min-budget" else None
    if key in ("step_days", "step_length"):
        return "step_length" if key == "step_days" else "step_days"
    if key == "r0":
        return "transmission" if isinstance(table.get("transmission"), int | float) else None
    return "r0" if key == "transmission" else None
