"""A scenario's `[network]` and `[outbreak]`: which people and contacts, and who is who."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    SerializeAsAny,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from ..errors import TooLargeError
from ..model.kinds import SECONDS
from ..model.settings import PeopleOptions, Setting, settings_of
from ..readers.window import window_bounds
from .selection_keys import (
    Conditions,
    Days,
    Name,
    Names,
    Numbers,
    Ordered,
    Seconds,
    Selection,
    Settings,
    checked_name,
    checked_names,
    checked_numbers,
)

MOST_SHOWN = 12


class PlaceSettings(Settings):
    """Contacts through shared places: two visits to one place that overlap in time."""

    label: Name = "Place"
    """The label of the places."""
    relationship: Names = "VISITS"
    """The type of the visits, or a list of types. A visit may point either way."""
    start: Name = "starttime"
    """The property of a visit that says when it began."""
    end: Name = "endtime"
    """The property of a visit that says when it ended."""
    min_overlap: Seconds | None = None
    """How long two visits must overlap to count as a contact, such as `"15m"`."""
    where: Conditions = Field(default_factory=dict)
    """Conditions that a place must meet."""


class GroupNodes(Settings):
    """Groups that are nodes, as in (:Person)-[:LIVES_IN]->(:Home)."""

    relationship: Name
    label: Name | None = None


def _group_places(given: Any) -> dict[str, str | GroupNodes]:
    """In a list of properties, each is also the name of its setting."""
    given = [given] if isinstance(given, str) else given
    if isinstance(given, list) and all(isinstance(name, str) for name in given):
        return {name: checked_name(name) for name in given}
    if not isinstance(given, dict) or not all(
        isinstance(place, str | dict | GroupNodes) for place in given.values()
    ):
        raise ValueError(
            'give properties, as in ["household", "class"], or a table of settings, as in '
            '{ household = "hh_id", work = { relationship = "WORKS_AT" } }'
        )
    if "relationship" in given and isinstance(given["relationship"], str):
        raise ValueError('name the setting too, as in { home = { relationship = "LIVES_IN" } }')
    for setting, place in given.items():
        if isinstance(place, dict) and place.keys() <= {"label"}:
            raise ValueError(f'{setting!r} needs a type, as in {{ relationship = "LIVES_IN" }}')
    return {
        setting: checked_name(place) if isinstance(place, str) else GroupNodes.model_validate(place)
        for setting, place in given.items()
    }


GroupPlaces = Annotated[SerializeAsAny[dict[str, str | GroupNodes]], PlainValidator(_group_places)]


class NetworkSettings(Settings):
    label: Name = "Person"
    """The label of the people."""
    id: Name = "id"
    """The property that identifies a person. It holds text or a whole number."""
    relationship: Names | None = None
    """The type of the contacts, or a list of types. By default `"CONTACT"`, unless `places` or
    `query` gives the contacts."""
    directed: bool = False
    """Whether infection passes only in the direction of the relationship."""
    where: Conditions = Field(default_factory=dict)
    """Conditions that a person must meet to be in the network: `{ site = "North" }`."""
    contact_where: Conditions = Field(default_factory=dict)
    """Conditions that a relationship, or a visit to a place, must meet to count."""
    contact_date: Name | None = None
    """The property that says when a contact took place. By default `"date"` or `"time"`."""
    min_duration: Seconds | None = None
    """Keep only the pairs who met this long in all: `"15m"`, `"1h 30m"`, or seconds."""
    since: Ordered | None = None
    """Keep only the contacts from this date or time on."""
    until: Ordered | None = None
    """Keep only the contacts before this time, or up to the end of this date."""
    last_days: Days | None = None
    """Keep only the contacts from this many days before step 1 on."""
    places: PlaceSettings | None = None
    """A table of its own, for people who meet at places."""
    groups: GroupPlaces | None = None
    """Where the graph has households, classes and other groups: `["household", "class"]`."""
    query: str | None = None
    """Your own Cypher query that returns pairs of people in contact."""
    show: list[Name] = Field(default_factory=list, max_length=MOST_SHOWN)
    """Up to 12 properties of people to show beside an id: `["name", "ward"]`."""
    group_by: Name | None = None
    """The property by which the day's list and the situation report are grouped: `"ward"`."""

    @field_validator("show", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [] if given == [] else as_list(checked_names(given))

    @property
    def shown(self) -> list[str]:
        """The properties that go with an id in a list."""
        return list(dict.fromkeys([*self.show, *([self.group_by] if self.group_by else [])]))

    @property
    def relationships(self) -> list[str]:
        """CONTACT is the default only where neither places nor a query give the contacts."""
        if self.relationship is None:
            return [] if self.places or self.query else ["CONTACT"]
        return as_list(self.relationship)

    @property
    def has_window(self) -> bool:
        return (self.since, self.until, self.last_days) != (None, None, None)

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.last_days is not None and (self.since, self.until) != (None, None):
            raise ValueError("give either last_days, or since and until")
        window_bounds(self.since, self.until)
        if self.query is not None and self.has_window:
            raise ValueError(
                "since, until and last_days do not apply to a query. Put the condition in the query"
            )
        if self.contact_where and not (self.relationships or self.places):
            raise ValueError(
                "contact_where filters relationships, and here only the query gives contacts. "
                'Put the condition in the query, or also name a relationship = "CONTACT"'
            )
        return self


@dataclass(frozen=True)
class Wanted:
    """What to read of contacts beyond who met whom. `duration` says how long a timed one was."""

    properties: Sequence[str] = ()
    if_any: Sequence[str] = ()  # properties that the contacts need not have
    times: bool = False
    duration: str = "duration"
    groups: bool = False  # the people's properties that name a group, such as a household
    last_contact: bool = False
    by_setting: bool = False  # settings, risk levels, any durations, and groups kept whole


def spelling_of(word: str) -> str:
    """A choice may be written in any case, and with underscores for hyphens."""
    return re.sub(r"[_ ]", "-", word.strip().lower())


def _tiers(given: Any) -> Any:
    tiers = given if isinstance(given, list | tuple | None) else [given]
    if any(isinstance(tier, str | int) for tier in tiers or ()):
        raise ValueError(
            'give a list of groups, the first to be dosed first, as in [{ role = "nurse" }, '
            '{ age = { at_least = 65 } }]. For one group of ids, write [["ann", "bo"]]'
        )
    return tiers


def _key(name: str, setting: Setting) -> tuple[Any, Any]:
    kind = setting.kind

    def check(given: Any, info: ValidationInfo) -> Any:
        if kind.by_person == "numbers" and isinstance(given, str | list | dict):
            return checked_numbers(given, info)
        if kind.choices and isinstance(given, str):
            given = spelling_of(given)
        if kind is SECONDS and isinstance(given, str):
            with suppress(ValueError):
                given = float(given)
        try:
            return None if given is None else kind.check(given, name)
        except TooLargeError as error:
            raise ValueError(str(error)) from None

    if kind.by_person == "ids":
        return Selection | None, None
    if kind.by_person == "tiers":
        return Annotated[list[Selection] | None, BeforeValidator(_tiers)], None
    forms: Any = float | Numbers | None if kind.by_person == "numbers" else Any
    as_given: Any = SerializeAsAny  # mypy cannot follow a type that is built at run time
    return Annotated[as_given[forms], PlainValidator(check)], setting.default


def keys_for(group: type) -> Any:
    """A table with a key for each of the library's settings in `group`."""
    keys: dict[str, Any] = {name: _key(name, each) for name, each in settings_of(group).items()}
    return create_model(group.__name__, __base__=Settings, **keys)


class OutbreakSettings(keys_for(PeopleOptions)):  # type: ignore[misc]
    sources: Selection
    """The known cases. The selection may match nobody."""
    targets: Selection | None = None
    """The people to save. By default, everyone. `min-budget` and `min-doses` need targets."""
    weights: Numbers | None = None
    """How much each person counts: the name of a property, a table by id, or rules. By default,
    1."""
    onset: Name | None = None
    """The property with each case's first contagious day."""
    symptom_onset: Name | None = None
    """The property with each case's first day of symptoms."""
    isolated_on: Name | None = None
    """The property with the first day on which each case infects nobody: the day of isolation, or
    of safe burial. It may be a day to come."""
    dosed_on: Name | None = None
    """The property with the day of each `vaccinated` person's dose."""


def as_list(names: str | list[str]) -> list[str]:
    return [names] if isinstance(names, str) else names
