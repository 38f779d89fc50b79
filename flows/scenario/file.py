"""Reading a scenario from TOML or from a mapping, with each mistake put in one plain line."""

import re
import tomllib
from collections.abc import Mapping, Set
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import BaseModel, ValidationError

from ffalgo.errors import FfalgoError, InputError, TooLargeError, suggest
from ffalgo.readers.bytes.text import read_text
from ffalgo.readers.limits import SETTINGS_BYTES
from ffalgo.store.labels import checked_name
from ffalgo.store.settings import NetworkSettings, OutbreakSettings, PlaceSettings

from .changes import apply_changes, keys_given
from .keys import (
    HistorySettings,
    PlanSettings,
    ReportSettings,
    ResultSettings,
    Scenario,
    ScheduleSettings,
    UncertaintySettings,
    WordsSettings,
)

ScenarioSource: TypeAlias = str | PathLike[str] | Mapping[str, Any] | Scenario

_VALUE_WITHHELD = "Its value may name people, so it is kept out of Prefect."
_TABLES: dict[str, type[BaseModel]] = {
    "": Scenario,
    "network": NetworkSettings,
    "network.places": PlaceSettings,
    "outbreak": OutbreakSettings,
    "plan": PlanSettings,
    "uncertainty": UncertaintySettings,
    "schedule": ScheduleSettings,
    "history": HistorySettings,
    "report": ReportSettings,
    "results": ResultSettings,
    "words": WordsSettings,
}
# What word processors, mail and web pages put in place of plain quotes and spaces.
_TYPOGRAPHY = str.maketrans("“”„‘’\u00a0\u2009\u202f", '"""\'\'   ', "\u200b\ufeff")


def load_scenario(source: ScenarioSource, changes: Mapping[str, Any] | None = None) -> Scenario:
    """`changes` replace keys of its tables, unless None.

    A file's own paths start from its folder, and those of a mapping from the working directory.
    """
    if isinstance(source, Scenario | Mapping):
        where, folder = "The scenario", Path.cwd()
    else:
        path = _checked_path(source)
        where, folder = str(path), path.resolve().parent
    try:
        if isinstance(source, Scenario):
            settings = keys_given(source)
        else:
            settings = _as_toml(source) if isinstance(source, Mapping) else _parse(read_text(path))
        _check_keys(settings, "")
        apply_changes(settings, _as_toml(changes or {}))
        return Scenario.model_validate(settings, context={"folder": folder})
    except ValidationError as error:
        setting = _setting(error.errors()[0]["loc"])
        told = _explain(error)
        if error.errors()[0]["type"] != "missing":
            for_logs = f"{setting or 'a setting'} is wrong. {_VALUE_WITHHELD}"
        else:
            for_logs = told
    except InputError as error:
        told = str(error).removeprefix(f"{where}: ")
        for_logs = error.for_logs or "it cannot be read as TOML."
    raise _mistake(f"{where}: {told}", f"{where}: {for_logs}")


def name_in(source: ScenarioSource) -> str | None:
    """The name of a scenario that cannot be loaded, if so much can be made out."""
    name: object = None
    if isinstance(source, Scenario | Mapping):
        name = dict(source).get("name")
    else:
        with suppress(FfalgoError, OSError):
            text = read_text(_checked_path(source)).translate(_TYPOGRAPHY)
            top = re.split(r"(?m)^\s*\[", text)[0]
            name = (found := re.search(r"""(?m)^\s*name\s*=\s*["'](.*?)["']""", top)) and found[1]
    with suppress(InputError):
        return checked_name(name) if isinstance(name, str) else None
    return None


def _mistake(message: str, for_logs: str | None = None) -> InputError:
    error = InputError(message)
    error.for_logs = for_logs or message
    return error


def _checked_path(source: object) -> Path:
    if not isinstance(source, str | PathLike):
        raise _mistake(
            "A scenario is the path of a TOML file, a mapping or a Scenario, "
            f"not {type(source).__name__}."
        )
    if "\n" in str(source):
        raise _mistake("Give the path of the scenario's file, or `tomllib.loads` of its text.")
    path = Path(source)
    if not path.is_file():
        problem = "is a folder" if path.is_dir() else "does not exist"
        raise _mistake(f"The scenario {path} {problem}. `ffalgo init` writes one to start from.")
    if path.stat().st_size > SETTINGS_BYTES:
        raise TooLargeError(
            f"{path} is over {SETTINGS_BYTES // 10**6} MB, too large for a scenario. "
            'Keep long lists of ids apart: sources = { file = "cases.txt" }.'
        )
    return path


def _as_toml(value: Any) -> Any:
    """A copy in TOML's types, so that ids may come as a set, an array or a table's column."""
    if isinstance(value, Mapping):
        return {str(key): _as_toml(item) for key, item in value.items()}
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple | range | Set):
        return list(map(_as_toml, value))
    return value


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("its lists or tables are nested too deeply.") from None
    except ValueError:
        pass
    try:
        return tomllib.loads(text.translate(_TYPOGRAPHY))
    except (ValueError, RecursionError) as error:
        place = re.search(r" \(at .*\)$", str(error))
        raise _mistake(
            f"this is not valid TOML: {error}. {_toml_hint(text, error)}",
            f"this is not valid TOML{place[0] if place else ''}.",
        ) from None


def _toml_hint(text: str, error: Exception) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if "\\" in line:
        return "Put a path with backslashes in single quotes."
    if "overwrite" in str(error) or "twice" in str(error):
        return "A key or table may stand only once."
    return 'Lines look like key = "text", key = 3, key = true or key = ["a", "b"].'


def _check_keys(settings: Mapping[str, Any], table: str) -> None:
    known = _TABLES[table].model_fields
    for key, value in settings.items():
        inner = f"{table}.{key}".lstrip(".")
        if key not in known:
            where = f"in [{table}]" if table else "at the top"
            hint = _key_hint(key, table)
            # Under [outbreak], a word that is like no key could be an id that lost its braces.
            may_be_id = table == "outbreak" and hint.startswith("Choose")
            raise _mistake(
                f"unknown key {key!r} {where}. {hint}",
                f"unknown key {where}. {hint}" if may_be_id else None,
            )
        if inner in _TABLES and isinstance(value, Mapping):
            _check_keys(value, inner)


def _key_hint(key: str, table: str) -> str:
    for name, model in _TABLES.items():
        if key in model.model_fields and "." not in name:
            return f"It belongs under [{name}]." if name else "It belongs above the first table."
    return suggest(key.lower(), _TABLES[table].model_fields)


def _explain(error: ValidationError) -> str:
    """The first mistake. A setting with several forms fails once for each: tell of the nearest."""
    faults = error.errors()
    setting = _setting(faults[0]["loc"])
    own = [fault for fault in faults if _setting(fault["loc"]) == setting]
    fault = next((each for each in own if not each["type"].endswith("_type")), None)
    fault = fault or max(own, key=lambda each: len(each["loc"]))
    name = f"[{setting}]" if setting in _TABLES and setting and "." not in setting else setting
    if fault["type"] == "missing":
        return f"{name} is missing. Add it; `ffalgo init` writes a complete scenario."
    if fault["type"] == "value_error":
        words = fault["msg"].removeprefix("Value error, ").rstrip(".")
        table, _, key = name.rpartition(".")
        # The library's checks begin with the setting's own name.
        line = f"{table}.{words}" if table and words.startswith(key) else f"{name}: {words}"
        return f"{line}.".removeprefix(": ").replace("?.", "?")
    if fault["type"] == "model_type":
        return f"{name} must be a table, with its keys on the lines below it."
    words = re.sub(r"^\w+ should", "must", fault["msg"]).replace(" after validation", "")
    words = re.sub(r"greater than or equal to (\S+)", r"\1 or more", words)
    words = re.sub(r"less than or equal to (\S+)", r"\1 or less", words)
    words = words.replace("a valid integer", "a whole number").replace("a valid ", "a ")
    given = "" if ", not " in words else f", not {fault['input']!r:.60}"
    return f"{name} {words}{given}."


def _setting(location: tuple[int | str, ...]) -> str:
    """The dotted key in an error's location, without pydantic's names for the forms it tried."""
    setting = ""
    for part in location:
        if setting in _TABLES and part in _TABLES[setting].model_fields:
            setting = f"{setting}.{part}".lstrip(".")
    return setting
