"""Who is a source, a target, immune or ineligible, and each person's weight."""

from collections.abc import Hashable, Sequence

import numpy as np

from ...errors import InputError, name_some
from ...model.arrays import Floats, Ints
from ..selection_keys import Rule, Selection
from .conditions import as_numbers, satisfying
from .people import People
from .scanner import objects
from .user_queries import people_by_query


def select(people: People, id_property: str, selection: Selection, setting: str) -> Ints:
    """The sorted positions of the people that a selection names."""
    if selection.ids is not None:
        return np.unique(_locate(people, selection.ids, setting))
    if selection.file is not None:
        from ...readers import read_ids

        positions = _locate(people, read_ids(selection.file), f"{setting} ({selection.file.name})")
    elif selection.query is not None:
        positions = people_by_query(people, id_property, selection.query, setting)
    else:
        chosen = satisfying(people.scanner, selection.where or {}, people.values, setting)
        positions = np.flatnonzero(chosen & np.ones(len(people.ids), bool))
    if not len(positions):
        people.scanner.notes.append(f"{setting}: nobody is selected.")
    return np.unique(positions[positions >= 0])


def numbers(
    people: People, id_property: str, given: str | dict[str, float] | list[Rule], setting: str
) -> Floats:
    """A number for each person, or NaN for those who were given none."""
    values = np.full(len(people.ids), np.nan)
    if isinstance(given, str):
        values = as_numbers(people.values(given), f"{setting} ({given!r})")
        if np.isnan(values).all():
            raise people.scanner.no_property(given, "person", setting)
    elif isinstance(given, dict):
        values[_locate(people, list(given), setting)] = list(given.values())
    else:
        for rule in given:
            values[select(people, id_property, rule.people, setting)] = rule.value
    if (wrong := (values < 0) | np.isinf(values)).any():
        raise InputError(
            f"{setting}: the value for {name_some(people.ids[wrong].tolist())} is negative or "
            "infinite. Give numbers from 0 up."
        )
    return values


def _locate(people: People, ids: Sequence[Hashable], setting: str) -> Ints:
    positions = people.find(ids)
    if not len(absent := objects(ids)[positions < 0]):
        return positions
    if len(unknown := absent[people.were_left_out(absent.tolist()) < 0]):
        raise InputError(
            f"{setting}: {name_some(unknown.tolist())} not found in the network. "
            f"Its ids look like {name_some(people.ids[:3].tolist())}."
        )
    raise InputError(
        f"{setting}: network.where leaves out {name_some(absent.tolist())}. "
        "Widen that filter, or drop them here."
    )
