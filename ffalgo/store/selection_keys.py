"""The values in a scenario that choose people and contacts: names, conditions and selections."""

import math
from datetime import date
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    SerializeAsAny,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from ..errors import suggest
from ..model.supply_kinds import team_name, tier_name
from ..readers.window import is_date, parse_duration, window_bounds
from .queries import escape

Scalar: TypeAlias = bool | int | float | str


class Settings(BaseModel):
    """A table of a scenario. A key that it does not have is an error with a suggestion."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in known and key not in cls.model_fields:
                raise ValueError(f"there is no setting {key!r}. {suggest(str(key), known)}")
        return given


def checked_name(name: str) -> str:
    escape(name)
    return name


def checked_names(given: Any) -> str | list[str]:
    if isinstance(given, str):
        return checked_name(given)
    if isinstance(given, list) and given and all(isinstance(name, str) for name in given):
        return [checked_name(name) for name in dict.fromkeys(given)]
    raise ValueError("give a name in quotes, or a list of names")


def _scalar(given: Any) -> Scalar:
    if isinstance(given, date):
        return given.isoformat()
    if isinstance(given, Scalar):
        return given
    raise ValueError(f"{given!r} is not text, a number, a date, true or false")


def _scalars(given: Any) -> list[Scalar]:
    return [_scalar(item) for item in (given if isinstance(given, list) else [given])]


def _ordered(given: Any) -> float | str:
    value = _scalar(given)
    if isinstance(value, str) and is_date(value):
        window_bounds(value, None)
        return value
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except ValueError:
        pass
    raise ValueError(f"{given!r} is not a number, or a date such as 2024-03-01")


def _ids(given: Any) -> list[int | str]:
    for person in (ids := given if isinstance(given, list | tuple) else [given]):
        if isinstance(person, bool) or not isinstance(person, int | str):
            raise ValueError(f"{person!r} is not an id. Give text in quotes or a whole number")
    return list(ids)


def _seconds(given: Any) -> float:
    if isinstance(given, bool) or not isinstance(given, int | float | str):
        raise ValueError('give a duration such as "15m" or "2h"')
    return parse_duration(given)


Name = Annotated[str, AfterValidator(checked_name)]
Names = Annotated[SerializeAsAny[str | list[str]], PlainValidator(checked_names)]
Values = Annotated[SerializeAsAny[list[Scalar]], PlainValidator(_scalars)]
Ordered = Annotated[SerializeAsAny[float | str], PlainValidator(_ordered)]
Ids = Annotated[SerializeAsAny[list[int | str]], PlainValidator(_ids)]
Seconds = Annotated[SerializeAsAny[float], PlainValidator(_seconds)]
Days = Annotated[int, Field(ge=0, le=100_000, strict=True)]


class Condition(Settings):
    """What a property must be. A bare value or list stands for `is`; all the parts must hold."""

    is_: Values | None = Field(None, alias="is")
    not_: Values | None = Field(None, alias="not")
    set: bool | None = None
    at_least: Ordered | None = None
    at_most: Ordered | None = None
    above: Ordered | None = None
    below: Ordered | None = None
    last_days: Days | None = None

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, given: Any) -> Any:
        if given == {}:
            raise ValueError("the condition is empty. Give a value, or { set = true }")
        return given if isinstance(given, dict | cls) else {"is": given}

    @property
    def in_words(self) -> str:
        def spelt(value: Any) -> str:
            values = value if isinstance(value, list) else [value]
            return " or ".join(filter(None, map(team_name, values)))

        parts = {name.rstrip("_").replace("_", " "): value for name, value in self}
        said = (f"{name} {spelt(value)}" for name, value in parts.items() if value is not None)
        return " and ".join(part.removeprefix("is ") for part in said)

    @model_serializer
    def _given_parts(self) -> dict[str, Any]:
        return {name.rstrip("_"): value for name, value in self if value is not None}


Conditions: TypeAlias = dict[Name, Condition]


class Selection(Settings):
    """People, by id, from a file of ids, from a query, or by their properties."""

    ids: Ids | None = None
    file: Path | None = None
    query: str | None = None
    where: Conditions | None = None

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given if isinstance(given, cls) else {"ids": given}
        if not given:
            raise ValueError("the selection is empty. For nobody, write []")
        if given.keys().isdisjoint(cls.model_fields):
            return {"where": given}
        if len(given) > 1:
            raise ValueError(
                "give one of ids, file, query or where. "
                "Properties with those names go inside where = { ... }"
            )
        return given

    @field_validator("file")
    @classmethod
    def _beside_the_scenario(cls, file: Path | None, info: ValidationInfo) -> Path | None:
        return file and Path((info.context or {}).get("folder", "")) / file.expanduser()

    @property
    def in_words(self) -> str:
        """Such as "role: nurse, age: at least 65". It is empty for ids and for a query."""
        if self.where is None:
            return self.file.name if self.file else ""
        return tier_name({name: [each.in_words] for name, each in self.where.items()})

    @model_serializer
    def _given_part(self) -> dict[str, Any]:
        return {name: value for name, value in self if value is not None}


Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class Rule(Settings):
    """One number for a group of people. Where rules overlap, the later one wins."""

    people: Selection
    value: Amount


def checked_numbers(given: Any, info: ValidationInfo) -> "str | dict[str, float] | list[Rule]":
    if isinstance(given, str):
        return checked_name(given)
    if isinstance(given, list):
        return [Rule.model_validate(rule, context=info.context) for rule in given]
    if isinstance(given, dict) and all(type(value) in (int, float) for value in given.values()):
        return {str(person): float(value) for person, value in given.items()}
    raise ValueError(
        'give the name of a property, a table such as { "322" = 5 }, '
        "or rules such as [{ people = { age = { at_least = 65 } }, value = 5 }]"
    )


Numbers = Annotated[
    SerializeAsAny[str | dict[str, float] | list[Rule]], PlainValidator(checked_numbers)
]
