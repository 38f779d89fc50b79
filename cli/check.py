"""ffalgo check"""

import os
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ffalgo.errors import InputError

from .output import Format, FormatOption, show, tell

if TYPE_CHECKING:
    from ffalgo.flows.scenario.keys import Scenario

_CENTURY_SECONDS = 100 * 366 * 86_400


def command(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(help="Names or files. By default, every stored scenario."),
    ] = None,
    *,
    scenario: Annotated[list[str] | None, typer.Option(help="The same, as an option.")] = None,
    max_age: Annotated[
        str | None,
        typer.Option(
            help="A plan is stale after this long, such as 26h. By default it is once a run of "
            "its schedule is overdue; with no schedule, after 36h or when its first day is past."
        ),
    ] = None,
    grace: Annotated[str, typer.Option(help="How long a scheduled run may take.")] = "1h",
    output: FormatOption = Format.table,
) -> None:
    """Exit with 1 if a scenario's plan is stale or missing, or its last run failed."""
    from ffalgo.flows.health import health_of
    from ffalgo.flows.runtime.prefect_server import NO_TELEMETRY, prefect_home
    from ffalgo.store.connection import connect
    from ffalgo.store.history import scenario_names, unknown_scenario

    oldest = None if max_age is None else _duration(max_age, "--max-age")
    allowed = _duration(grace, "--grace")
    chosen = dict(map(_named, [*(scenarios or ()), *(scenario or ())]))
    # Prefect's code says when a run was due. No server of its is called.
    os.environ.update(NO_TELEMETRY, PREFECT_HOME=str(prefect_home()))
    with connect() as database:
        stored = scenario_names(database)
        if not (chosen or stored):
            raise InputError("The database has no scenario. Make one with `ffalgo run`.")
        found = []
        for name, file in (chosen or dict.fromkeys(stored)).items():
            found.append(health_of(database, name, file, max_age=oldest, grace=allowed))
            if found[-1].state == "no plan" and not file and name not in stored:
                raise unknown_scenario(database, name)
    if output is Format.table:
        for health in found:
            tell(f"{health.scenario}: {health.state}. {health.reason}")
    else:
        show([asdict(health) for health in found], output)
    if any(health.state != "ok" for health in found):
        raise typer.Exit(1)


def _named(name_or_file: str) -> tuple[str, "Scenario | None"]:
    from ffalgo.flows.scenario.file import load_scenario
    from ffalgo.store.labels import checked_name

    if Path(name_or_file).suffix.lower() != ".toml":
        return checked_name(name_or_file), None
    scenario = load_scenario(name_or_file)
    return scenario.name, scenario


def _duration(text: str, option: str) -> timedelta:
    from ffalgo.model.dates import spelt_seconds

    seconds = 0 if text.strip() == "0" else spelt_seconds(text)
    if seconds is None or not 0 <= seconds <= _CENTURY_SECONDS:
        raise InputError(f"{option} takes a time with its unit, such as 90m or 26h, not {text!r}.")
    return timedelta(seconds=seconds)
