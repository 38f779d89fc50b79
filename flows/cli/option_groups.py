"""Options that several commands share, declared once as the fields of a dataclass."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

Command: TypeAlias = Callable[..., None]


def with_options(name: str, group: type) -> Callable[[Command], Command]:
    """Replace the command's parameter `name` by an option for each field of `group`."""
    fields = [
        field.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for field in inspect.signature(group).parameters.values()
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathering(**options: Any) -> None:
            options[name] = group(**{field.name: options.pop(field.name) for field in fields})
            command(**options)

        parameters: list[inspect.Parameter] = []
        for parameter in inspect.signature(command).parameters.values():
            parameters += fields if parameter.name == name else [parameter]
        gathering.__dict__["__signature__"] = inspect.Signature(parameters)
        gathering.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathering

    return decorate
