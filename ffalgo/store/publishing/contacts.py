"""The contacts that a run keeps, so that a person can be shown among those whom the plan saw."""

from typing import Any

import numpy as np

from ...model.adjacency import compress, distances
from ...model.arrays import Ints, positions_of
from ..labels import SOURCE
from .outcomes import Outcomes

MOST_A_PERSON = 200
MOST_IN_ALL = 500_000


class KeptContacts:
    """Where not everyone's fit: those of the dosed, and then of the people nearest to a case."""

    def __init__(self, outcomes: Outcomes) -> None:
        arcs, size = outcomes.network.arcs, len(outcomes.reasons)
        if outcomes.network.directed:
            arcs = compress(size, arcs.tails(), arcs.heads, both_ways=True)
        self._arcs, self._counts = arcs, arcs.degrees()
        self._kept = np.minimum(self._counts, MOST_A_PERSON)
        if self._kept.sum() > MOST_IN_ALL:
            sources = positions_of(outcomes.reasons == SOURCE)
            hops = distances(arcs, sources, np.zeros(size, np.bool_))
            order = np.lexsort((hops, outcomes.dose_steps < 0))
            self._kept[order[self._kept[order].cumsum() > MOST_IN_ALL]] = 0
        by_step = np.where(outcomes.infected, 1 / np.maximum(outcomes.infected_steps + 1, 1), 0)
        self._danger = by_step if outcomes.risks is None else outcomes.risks

    def of(self, people: Ints, ranks: Ints) -> dict[str, Any]:
        """A part's properties. `ranks` are everyone's places in the order of the parts."""
        kept, counts = self._kept[people], self._counts[people]
        if not kept.any():
            return {"contact_counts": counts.tolist()}
        starts = np.append(0, kept.cumsum())
        shifts = np.repeat(self._arcs.starts[people] - starts[:-1], kept)
        contacts = self._arcs.heads[shifts + np.arange(starts[-1])]
        for hub in np.flatnonzero((kept > 0) & (kept < counts)):
            row = self._arcs.row(people[hub])
            worst = np.argsort(-self._danger[row], kind="stable")[:MOST_A_PERSON]
            contacts[starts[hub] : starts[hub + 1]] = row[worst]
        return {
            "contact_counts": counts.tolist(),
            "contact_starts": starts.tolist(),
            "contacts": ranks[contacts].tolist(),
        }
