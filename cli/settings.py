"""The library's settings as options, for the commands that plan from a file."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.errors import InputError
from ffalgo.flows.scenario.who import choose_people
from ffalgo.model.settings import (
    Options,
    PeopleOptions,
    PlanOptions,
    Setting,
    UncertaintyOptions,
    settings_of,
)
from ffalgo.model.supply_kinds import Budget, Tier, parse_doses

from .option_groups import Command, Option, with_options

if TYPE_CHECKING:
    from ffalgo import Network

BUDGET_HELP = (
    "How many doses can be given in one step. Or a list by step, whose last entry repeats: 0,0,5. "
    "With --teams, also for each team: North=6,South=4."
)
_PANELS = {PeopleOptions: "People", PlanOptions: "Planning", UncertaintyOptions: "Uncertainty"}


def _who(flag: str, meaning: str) -> Any:
    return typer.Option(flag, f"{flag}s", help=meaning, metavar="WHO", rich_help_panel="People")


Sources = Annotated[
    list[str] | None,
    _who(
        "--source",
        "The known cases. WHO is an id, ids with commas, COLUMN=VALUE or @FILE, and may be "
        "repeated.",
    ),
]
Targets = Annotated[list[str] | None, _who("--target", "Whom to save. By default, everyone.")]
Weights = Annotated[
    str | None,
    typer.Option(
        help="The people's column that says how much each person counts.", rich_help_panel="People"
    ),
]
_PER_MINUTE = Annotated[
    float | None,
    typer.Option(
        help="In place of --transmission: the chance for each minute of contact.",
        rich_help_panel="Uncertainty",
    ),
]


class Given:
    """The settings on a command line. All are checked at once, but people need the network."""

    def __init__(self, per_minute: float | None = None, **typed: Any) -> None:
        if per_minute is not None:
            if typed["transmission"] is not None:
                raise InputError("Give either --transmission or --per-minute, not both.")
            typed["transmission"] = {"per_minute": per_minute}
        self.values: dict[str, Any] = {}
        for name, value in typed.items():
            if value is not None:
                kind = settings_of(Options)[name].kind
                if kind.parse and isinstance(value, str):
                    value = kind.parse(value, _flag(name))
                self.values[name] = value if kind.by_person == "tiers" else kind.check(value, name)

    def keywords(self, network: "Network") -> dict[str, Any]:
        return {name: with_people(network, name, value) for name, value in self.values.items()}


def with_people(network: "Network", name: str, value: Any) -> Any:
    """A setting's value, with the words that name people turned into ids."""
    by_person = settings_of(Options)[name].kind.by_person
    if by_person == "tiers":
        names = [word.replace("=", ": ", 1) if "=" in word else "" for word in value]
        people = [choose_people(network, [word], _flag(name)) for word in value]
        return list(map(Tier, names, people))
    return choose_people(network, value, _flag(name)) if by_person == "ids" else value


def with_settings(*wanted: type | str) -> Callable[[Command], Command]:
    """Offer these groups of settings, and single ones. The command gets `settings: Given`."""
    options = {}
    for group, panel in _PANELS.items():
        for name, setting in settings_of(group).items():
            if group in wanted or name in wanted:
                options[name] = _option(name, setting, panel)
                if name == "transmission":
                    options["per_minute"] = Option(_PER_MINUTE)
    return with_options("settings", options, Given)


def people_in(network: "Network", who: list[str] | None, flag: str) -> list[Hashable] | None:
    return choose_people(network, who, flag) if who else None


def parse_budget(text: str) -> Budget:
    return parse_doses(text, "--budget")


def _option(name: str, setting: Setting, panel: str) -> Option:
    kind = setting.kind
    option = typer.Option(
        _flag(name),
        help=setting.help + (f" One of: {', '.join(kind.choices)}." if kind.choices else ""),
        metavar="WHO" if kind.by_person in ("ids", "tiers") else None,
        rich_help_panel=panel,
    )
    return Option(Annotated[kind.typed | None, option], setting.default)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
