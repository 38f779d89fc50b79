"""The keywords that all planners share, and their checks."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias, TypedDict

from .errors import InputError, suggest

Ids: TypeAlias = Iterable[Any]
Schedule: TypeAlias = Iterable[tuple[Hashable, int]]
Weights: TypeAlias = Mapping[Any, float] | str


class Progress(NamedTuple):
    """Where a search stands. `value` is None until there is a plan."""

    seconds: float
    value: float | None
    bound: float


class UncertaintyOptions(TypedDict, total=False):
    """Giving any of these plans for sampled outbreaks; see `ffalgo.evaluate`."""

    transmission: float | str | Mapping[str, Any] | None
    infectious_steps: int | None
    susceptibility: float | str | Mapping[Any, float] | None
    efficacy: float | None
    incubation: int | Sequence[float] | None
    protection_delay: int | None
    vaccine_speed: float | None
    samples: int | None


class Options(UncertaintyOptions, total=False):
    """Keywords of the planners.

    model: "non-spreading" (default) or "spreading".
    method: "auto" (default), "exact" or a name from `ffalgo.methods`.
    immune: people who are never infected and pass nothing on.
    vaccinated: people dosed before step 1. Like the immune, but a spreading vaccine moves on.
    ineligible: people who cannot be given a dose.
    frontier_only: dose only people with an infected contact.
    time_limit: seconds for the whole call. Searches stop after 10 by default.
    iterations: a limit on work instead of time, so that one seed gives one plan.
    seed: for everything random; 0 by default.
    threads: how many cores to search on; by default all, up to 8.
    warm_start: an earlier schedule. The search starts from it and stays close to it.
    progress: called a few times a second with a `Progress`.
    """

    model: str
    method: str
    immune: Ids | None
    vaccinated: Ids | None
    ineligible: Ids | None
    frontier_only: bool
    time_limit: float | None
    iterations: int | None
    seed: int | None
    threads: int | None
    warm_start: Schedule | None
    progress: Callable[[Progress], object] | None


def check_options(options: Options) -> None:
    for name in options:
        if name not in Options.__annotations__:
            raise InputError(f"Unknown keyword {name!r}. {suggest(name, Options.__annotations__)}")
    limit = options.get("time_limit")
    if limit is not None and (isinstance(limit, bool) or not isinstance(limit, Real)):
        raise InputError(f"time_limit must be a number of seconds, not {limit!r}.")
    if limit is not None and (math.isnan(limit) or limit <= 0):
        raise InputError(f"time_limit must be above 0 seconds, not {limit!r}.")
    for name, least in (("iterations", 1), ("threads", 1), ("seed", 0)):
        if (value := options.get(name)) is not None:
            whole_number(value, name, least)
    if options.get("frontier_only", False) not in (True, False):
        raise InputError(f"frontier_only must be True or False, not {options['frontier_only']!r}.")


def uncertainty_given(options: Options) -> list[str]:
    return [name for name in UncertaintyOptions.__annotations__ if options.get(name) is not None]


def whole_number(value: object, setting: str, least: int) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or (number := int(value)) < least:  # type: ignore[call-overload]
        raise InputError(f"{setting} must be a whole number, {least} or more, not {value!r}.")
    return int(number)
