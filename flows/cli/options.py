"""The options of the commands that plan from a file. Use them through `with_options`."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.errors import InputError
from ffalgo.methods import MODELS, method_names

from .selection import choose_people

if TYPE_CHECKING:
    from ffalgo import Network


def _who(flag: str, meaning: str) -> Any:
    return typer.Option(flag, f"{flag}s", help=meaning, metavar="WHO", rich_help_panel="People")


def _also(meaning: str) -> Any:
    return typer.Option(help=meaning, metavar="WHO", rich_help_panel="People")


def _search(meaning: str) -> Any:
    return typer.Option(help=meaning, rich_help_panel="Search")


def _chance(meaning: str) -> Any:
    return typer.Option(help=meaning, rich_help_panel="Uncertainty")


Model = Annotated[str, typer.Option(help=f"Whether the vaccine spreads: {', '.join(MODELS)}.")]
Targets = Annotated[list[str] | None, _who("--target", "Whom to save. By default, everyone.")]
Weights = Annotated[
    str | None,
    typer.Option(help="A column of --people: what each counts for.", rich_help_panel="People"),
]
BUDGET_HELP = "Doses a step, or a list by step whose last entry repeats: 0,0,5."


@dataclass(frozen=True)
class OutbreakOptions:
    sources: Annotated[
        list[str],
        _who(
            "--source",
            "Who is infected. WHO is an id, ids with commas, COLUMN=VALUE or @FILE, and may "
            "be repeated.",
        ),
    ]
    immune: Annotated[list[str] | None, _also("Never infected, and pass nothing on.")] = None
    vaccinated: Annotated[list[str] | None, _also("Have had their dose.")] = None
    ineligible: Annotated[list[str] | None, _also("Cannot be given a dose.")] = None

    def sources_in(self, network: "Network") -> list[Hashable]:
        return choose_people(network, self.sources, "--source")

    def keywords(self, network: "Network") -> dict[str, Any]:
        given = {name: getattr(self, name) for name in ("immune", "vaccinated", "ineligible")}
        return {name: choose_people(network, who or [], f"--{name}") for name, who in given.items()}


@dataclass(frozen=True)
class SearchOptions:
    method: Annotated[str, _search(f"One of: {', '.join(method_names())}.")] = "auto"
    frontier_only: Annotated[
        bool,
        typer.Option(
            "--frontier-only", help="Dose only contacts of cases.", rich_help_panel="Search"
        ),
    ] = False
    time_limit: Annotated[float | None, _search("Seconds to search. By default, 10.")] = None
    iterations: Annotated[
        int | None, _search("A limit on work, not time, so that one seed gives one plan.")
    ] = None
    seed: Annotated[int, _search("For the random choices.")] = 0
    threads: Annotated[int | None, _search("By default, one for each core.")] = None

    def keywords(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class UncertaintyOptions:
    transmission: Annotated[
        str | None, _chance("The chance that a contact transmits, or the column that holds it.")
    ] = None
    per_minute: Annotated[
        float | None, _chance("Instead: the chance for each minute of a contact's duration.")
    ] = None
    infectious_steps: Annotated[int | None, _chance("Steps that a case stays contagious.")] = None
    susceptibility: Annotated[
        str | None, _chance("The chance that exposure infects, or its column in --people.")
    ] = None
    efficacy: Annotated[float | None, _chance("The chance that a dose works.")] = None
    incubation: Annotated[
        str | None, _chance("Steps until a case is contagious, or chances of 0, 1, …: 0.2,0.8.")
    ] = None
    protection_delay: Annotated[int | None, _chance("Steps until a dose protects.")] = None
    vaccine_speed: Annotated[float | None, _chance("From 0, non-spreading, to 1.")] = None
    samples: Annotated[int | None, _chance("How many outbreaks to sample.")] = None

    def keywords(self) -> dict[str, Any]:
        given = {name: value for name, value in vars(self).items() if value is not None}
        for name in given.keys() & {"transmission", "susceptibility"}:
            given[name] = _number_or_name(given[name])
        if "per_minute" in given:
            if "transmission" in given:
                raise InputError("Give either --transmission or --per-minute, not both.")
            given["transmission"] = {"per_minute": given.pop("per_minute"), "duration": "duration"}
        if self.incubation is not None:
            given["incubation"] = _incubation(self.incubation)
        return given


def parse_budget(text: str) -> int | list[int]:
    try:
        budgets = [int(part) for part in text.strip("[] ").split(",")]
    except ValueError:
        raise InputError(
            f"--budget must be a whole number, or several such as 0,0,5, not {text!r}."
        ) from None
    if min(budgets) < 0:
        raise InputError(f"--budget must be 0 or more, not {min(budgets)}.")
    return budgets if len(budgets) > 1 else budgets[0]


def _number_or_name(text: str) -> float | str:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


def _incubation(text: str) -> int | list[float]:
    try:
        return [float(part) for part in text.split(",")] if "," in text else int(text)
    except ValueError:
        raise InputError(
            f"--incubation must be a whole number, or chances such as 0.2,0.8, not {text!r}."
        ) from None
