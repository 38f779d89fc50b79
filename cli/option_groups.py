"""Options that several commands share, which each command receives as one value."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, NamedTuple, TypeAlias

Command: TypeAlias = Callable[..., None]


class Option(NamedTuple):
    """`annotation` is a type with its `typer.Option`."""

    annotation: Any
    default: Any = None


def with_options(
    name: str, options: Mapping[str, Option], gather: Callable[..., object]
) -> Callable[[Command], Command]:
    """Replace the command's parameter `name` by `options`, and pass it `gather(**values)`."""
    fields = [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
        for key, (kind, default) in options.items()
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathering(**given: Any) -> None:
            given[name] = gather(**{key: given.pop(key) for key in options})
            command(**given)

        parameters: list[inspect.Parameter] = []
        for parameter in inspect.signature(command).parameters.values():
            parameters += fields if parameter.name == name else [parameter]
        # Typer builds a command's options from its signature and annotations.
        gathering.__dict__["__signature__"] = inspect.Signature(parameters)
        gathering.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathering

    return decorate
