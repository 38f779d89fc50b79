"""What `plan`, `compare` and `evaluate` are asked: of a file of contacts, or of a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.errors import InputError
from ffalgo.flows.scenario import is_scenario_file
from ffalgo.flows.scenario.who import choose_people, columns_in
from ffalgo.model import supply_kinds
from ffalgo.model.settings import Options, settings_of

from .file_options import FileReading
from .output import say
from .settings import BUDGET_HELP, Given, parse_budget, people_in

if TYPE_CHECKING:
    from ffalgo import Network
    from ffalgo.flows.scenario.keys import Scenario
    from ffalgo.report.request import Request

ContactsOrScenario = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="Contacts, a line list, a roster, visits or a graph; several add up. Or a scenario "
        "(.toml), whose network is read from Neo4j and whose keys the options replace.",
    ),
]
Budget = Annotated[str | None, typer.Option(help=BUDGET_HELP)]


@dataclass(frozen=True)
class Typed:
    """The options that are not settings of the library. None is one that was left out."""

    sources: list[str] | None
    budget: str | None
    targets: list[str] | None = None
    weights: str | None = None
    objective: str = "max-save"


def ask(
    context: typer.Context,
    files: Sequence[Path],
    typed: Typed,
    settings: Given,
    reading: FileReading,
    *,
    needs_budget: bool = True,
) -> tuple["Request", "Scenario | None"]:
    """Read the files, or the scenario's part of Neo4j. Nothing is written."""
    budget = None if typed.budget is None else parse_budget(typed.budget)
    if not any(map(is_scenario_file, files)):
        if not typed.sources:
            raise InputError("Say who is infected, as in --source 322 or --source status=sick.")
        if budget is None and needs_budget:
            raise InputError("Give the doses available at each step, as in --budget 3.")
        return _of_files(files, typed, budget, settings, reading), None
    if len(files) > 1:
        raise InputError("Give one scenario, or files of contacts, not both.")
    given = _given_on(context)
    for_files = {"people", *reading.filters, *(each.name for each in fields(reading.options))}
    if misplaced := sorted(given & for_files - {"encoding"}):
        raise InputError(
            f"{flag_of(misplaced[0])} is for a file of contacts. A scenario's are in Neo4j: "
            "choose among them under its [network], or import the file first."
        )
    given |= {"transmission"} if "per_minute" in given else set()
    values = {**vars(typed), "budget": budget, **settings.values}
    return _of_scenario(files[0], {name: values[name] for name in given & values.keys()})


def flag_of(setting: str) -> str:
    return "--" + {"sources": "source", "targets": "target"}.get(setting, setting).replace("_", "-")


def _given_on(context: typer.Context) -> set[str]:
    """An option that has its default must not replace a scenario's key unless it was typed."""
    sources = {name: context.get_parameter_source(name) for name in context.params}
    return {name for name, source in sources.items() if source and source.name == "COMMANDLINE"}


def _of_scenario(path: Path, changes: dict[str, Any]) -> tuple["Request", "Scenario"]:
    from ffalgo.flows.run.planning import request_of
    from ffalgo.flows.scenario.file import load_scenario
    from ffalgo.flows.scenario.reading import read_selected
    from ffalgo.store.connection import connect
    from ffalgo.store.reading import read_people_alone

    groups = [name for name, each in settings_of(Options).items() if each.kind.by_person == "ids"]
    groups.append("priority")
    who = {name: changes[name] for name in ("sources", "targets", *groups) if name in changes}
    # A mistake in the file need not wait for Neo4j.
    scenario = load_scenario(path, changes | {name: [] for name in who})
    with connect() as database:
        if who:
            columns = columns_in(word for words in who.values() for word in words)
            people = read_people_alone(database, scenario.network, columns, scenario.planning_day())
            ids: dict[str, Any] = {
                name: choose_people(people, words, flag_of(name)) for name, words in who.items()
            }
            if tiers := who.get("priority"):
                ids["priority"] = [choose_people(people, [word], "--priority") for word in tiers]
            scenario = load_scenario(path, changes | ids)
        selected = read_selected(database, scenario)
    for line in selected.doubts:
        say(line)
    return request_of(scenario, selected), scenario


def _of_files(
    files: Sequence[Path],
    typed: Typed,
    budget: supply_kinds.Budget | None,
    settings: Given,
    reading: FileReading,
) -> "Request":
    network, all_pairs, left_out = _read(list(files), reading)

    from ffalgo.report.request import Request

    return Request(
        typed.objective,
        network,
        choose_people(network, typed.sources or (), "--source"),
        budget,
        people_in(network, typed.targets, "--target"),
        typed.weights,
        settings.keywords(network),  # type: ignore[arg-type]
        all_pairs,
        left_out,
    )


def _read(file: list[Path], reading: FileReading) -> tuple["Network", "Network | None", list[str]]:
    """The network, the same with no least duration if that differs, and what filters dropped."""
    from ffalgo.readers import read_contacts

    contacts = read_contacts(file, reading.options, people=reading.people)
    for line in contacts.describe(**reading.filters):
        say(line)
    network = in_window = contacts.to_network(**reading.filters)
    window = {name: reading.filters[name] for name in ("since", "until")}
    if reading.filters["min_duration"] is not None:
        in_window = contacts.to_network(**window)
    everything = contacts.to_network() if any(window.values()) else in_window
    left_out = [
        f"{name} kept {kept.num_edges:,} of {among.num_edges:,} pairs."
        for name, kept, among in (
            ("The time window", in_window, everything),
            ("--min-duration", network, in_window),
        )
        if kept.num_edges < among.num_edges
    ]
    return network, in_window if network.num_edges < in_window.num_edges else None, left_out
