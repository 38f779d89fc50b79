"""A run's own copy of everyone's outcome, in parts that a saved query can search by id.

People's properties hold only the current run, under a label and key that a saved query cannot
know. Parts never change, so they explain one person, and compare two runs, without a scan.
"""

from typing import Any

import numpy as np

from ...model.arrays import Ints
from .contacts import KeptContacts
from .outcomes import Outcomes
from .shields import find_shields

PART_SIZE = 1000


class Parts:
    def __init__(self, outcomes: Outcomes) -> None:
        self._outcomes = outcomes
        self._shields = find_shields(outcomes)
        self._contacts = KeptContacts(outcomes)
        ids = outcomes.network.ids.astype(str)
        self._ids = ids.to_numpy(object)
        self._order = ids.argsort()
        # The extra entry maps "no infector" to itself.
        self._ranks = np.full(len(ids) + 1, -1, np.int32)
        self._ranks[self._order] = np.arange(len(ids))
        self._lost = outcomes.targets & outcomes.infected
        self._infected_after_dose = outcomes.vaccinated & outcomes.infected

    def __len__(self) -> int:
        return -(-len(self._order) // PART_SIZE)

    def content(self, number: int) -> dict[str, Any]:
        outcomes = self._outcomes
        people = self._order[number * PART_SIZE : (number + 1) * PART_SIZE]
        ids = self._ids[people].tolist()
        sets, set_numbers = np.unique(self._shields.sets[people], return_inverse=True)
        shields = [self._shields.doses_in(found) for found in sets.tolist()]
        offsets = np.cumsum([0, *map(len, shields)])
        return {
            "number": number,
            "first": ids[0],
            "last": ids[-1],
            "ids": ids,
            "reasons": outcomes.reasons[people].tolist(),
            "infected_steps": outcomes.infected_steps[people].tolist(),
            "dose_steps": outcomes.dose_steps[people].tolist(),
            "infectors": self._ranks[outcomes.infectors[people]].tolist(),
            "targets": outcomes.targets[people].tolist(),
            "targets_lost": int(self._lost[people].sum()),
            "risks": None if outcomes.risks is None else outcomes.risks[people].tolist(),
            "shield_from": offsets[set_numbers].tolist(),
            "shield_to": offsets[set_numbers + 1].tolist(),
            "shield_ids": [self._ids[dose] for doses in shields for dose in doses],
            "infected_after_dose": self._ids[people[self._infected_after_dose[people]]].tolist(),
            "ineligible": np.flatnonzero(outcomes.ineligible[people]).tolist(),
            **self._contacts.of(people, self._ranks),
            **self._origins(people),
        }

    def _origins(self, people: Ints) -> dict[str, Any]:
        if (origins := self._outcomes.origins) is None:
            return {}
        contacts = origins.people[people]
        named = contacts >= 0
        return {
            "origin_starts": [0, *named.sum(axis=1).cumsum().tolist()],
            "origins": self._ranks[contacts[named]].tolist(),
            "origin_chances": origins.chances[people][named].tolist(),
        }
