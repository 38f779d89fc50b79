"""Flows that take a scenario and changes to it, and tell Prefect nothing that names people."""

import inspect
from collections.abc import Callable, Mapping
from datetime import date
from functools import singledispatch
from os import PathLike
from typing import Any, cast

from prefect import Flow
from prefect.context import FlowRunContext
from prefect.serializers import JSONSerializer, prefect_json_object_encoder

from .runtime.privacy import Arguments, Result, discreet
from .scenario.changes import changeable_keys, check_changes, keys_about_people

_HIDDEN = "(kept out of Prefect)"
_PREFECTS_KEYWORDS = ("return_state", "wait_for")


class ScenarioFlow(Flow[Arguments, Result]):
    """Prefect stores a flow's parameters in clear, and logs them all if one has the wrong type.

    So it gets to see only a file's path, and plain values of settings that are not about people.
    """

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        own = (*inspect.signature(self.fn).parameters, *_PREFECTS_KEYWORDS)
        check_changes([key for key in kwargs if key not in own])
        return super().__call__(*args, **kwargs)

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        shown = {
            key: value if _may_be_shown(key, value) else _HIDDEN
            for key, value in parameters.items()
            if value is not None
        }
        return super().serialize_parameters(shown)

    def validate_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """The scenario and the changes are checked when it is loaded."""
        later = {key: parameters[key] for key in ("path", *changeable_keys()) if key in parameters}
        rest = {key: value for key, value in parameters.items() if key not in later}
        return super().validate_parameters(rest | {"path": _HIDDEN}) | later

    def with_options(self, **options: Any) -> Flow[Arguments, Result]:
        changed = super().with_options(**options)
        # Prefect has made a plain flow, which would store every parameter.
        changed.__class__ = type(self)
        return changed


def scenario_flow(name: str) -> Callable[[Callable[Arguments, Result]], Flow[Arguments, Result]]:
    """For a function whose first parameter is `path`, and whose last is `**changes`."""

    def decorate(function: Callable[Arguments, Result]) -> Flow[Arguments, Result]:
        return ScenarioFlow(
            fn=_with_a_keyword_for_each_key(discreet(function)),
            name=name,
            # A caller in Python gets the whole report, and `run_deployment` this stored part.
            persist_result=True,
            result_serializer=JSONSerializer(object_encoder=f"{__name__}.stored_part"),
        )

    return decorate


@singledispatch
def stored_part(result: object) -> Any:
    """What Prefect may store of a result. Each flow registers a form that names nobody."""
    return prefect_json_object_encoder(result)


def started_by_deployment() -> bool:
    """Then nobody is watching, and a failure must leave a trace."""
    context = FlowRunContext.get()
    return bool(context and context.flow_run and context.flow_run.deployment_id)


def _with_a_keyword_for_each_key(
    function: Callable[Arguments, Result],
) -> Callable[Arguments, Result]:
    """A deployment takes only named parameters. Its server checks them against these types.

    It thus refuses a whole scenario and lists of people, which it would have to store.
    """
    signature = inspect.signature(function)
    path, *others, _ = signature.parameters.values()
    keys = [
        inspect.Parameter(
            key,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=None if key in keys_about_people() else Any,
        )
        for key in changeable_keys()
        if key not in signature.parameters
    ]
    parameters = [path.replace(annotation=str), *others, *keys]
    cast(Any, function).__signature__ = signature.replace(parameters=parameters)
    function.__annotations__ = {each.name: each.annotation for each in parameters}
    return function


def _may_be_shown(key: str, value: object) -> bool:
    if key in keys_about_people() or isinstance(value, Mapping):
        return False
    items = value if isinstance(value, list | tuple) else [value]
    return all(isinstance(item, str | int | float | date | PathLike) for item in items)
