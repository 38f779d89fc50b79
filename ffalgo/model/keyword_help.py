"""The keywords in `help(ffalgo.min_burn)` and the like, written from where they are declared."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from .settings import Options, settings_of

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The arguments that are no settings: what each means.
_ARGUMENTS = {
    "graph": "A NetworkX graph, or a `Network`.",
    "network": "A `Network` whose contacts have dates or times.",
    "sources": "The ids of the people who are infected at the start.",
    "schedule": "The doses, as `(id, step)` pairs. The first step is 1.",
    "budget": "Doses a step, or a list by step whose last entry repeats. With `teams`, also a "
    "mapping from each team to its own budget.",
    "targets": "The ids of the people to save. By default, everyone.",
    "weights": "What each person counts for: a mapping from ids, or the name of a node property. "
    "By default, 1.",
    "plan": "The plan to compare. By default, `max_save` makes one.",
    "days": "How many days to forecast, from `start_date` on.",
    "cases": "How many first cases start each outbreak.",
    "firm_steps": "With `adaptive`, the listed doses are given up to this step. By default 1, or "
    "for a plan's own schedule, `Plan.firm_steps`.",
    "warm_start": "An earlier schedule. The search starts from it and stays close to it.",
    "progress": "A function to call while the work goes on. The planners give it a `Progress`.",
}


def explains_keywords(function: _Function) -> _Function:
    """Add each argument to the docstring, those of `**options: Unpack[…]` included."""
    *named, options = inspect.signature(function).parameters.values()
    keywords = get_args(options.annotation)[0].__annotations__
    entries = [_entry(name) for name in (*(each.name for each in named), *keywords)]
    text, marker, example = inspect.cleandoc(function.__doc__ or "").partition("\n\n>>>")
    function.__doc__ = "\n".join([text, "", "Args:", *entries]) + marker + example
    return function


def _entry(name: str) -> str:
    if setting := settings_of(Options).get(name):
        choices = f" One of: {', '.join(setting.kind.choices)}." if setting.kind.choices else ""
        meaning = f"{setting.help}{choices} Example: {name}={setting.example!r}"
    else:
        meaning = _ARGUMENTS[name]
    return textwrap.fill(
        f"    {name}: {meaning}", 88, subsequent_indent=" " * 8, break_on_hyphens=False
    )
