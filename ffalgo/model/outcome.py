"""What became of each person when a schedule was replayed."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np
import pandas as pd

from .adjacency import Adjacency
from .arrays import NEVER, Ints, mask_of, positions_of
from .doses import Doses
from .kernels import kernel
from .outbreak import Outbreak


class Outcome:
    """The end of one outbreak under one schedule."""

    def __init__(self, outbreak: Outbreak, doses: Doses, infected_step: Ints) -> None:
        self._outbreak = outbreak
        self._doses = doses
        self._step = infected_step
        self.fell = infected_step < NEVER
        self.num_infected = int(np.count_nonzero(self.fell))
        self.num_saved = len(infected_step) - self.num_infected

    @cached_property
    def infected_at(self) -> dict[Hashable, int]:
        """The step at which each infected person falls; 0 for sources."""
        ids = self._outbreak.network.ids_at(positions_of(self.fell))
        return dict(zip(ids, self._step[self.fell].tolist(), strict=True))

    @cached_property
    def infected(self) -> set[Hashable]:
        return set(self.infected_at)

    @cached_property
    def saved(self) -> set[Hashable]:
        """Everyone not infected at the end."""
        return set(self._outbreak.network.ids_at(positions_of(~self.fell)))

    @cached_property
    def curve(self) -> list[int]:
        """How many are infected by step 0, 1, … up to the last infection."""
        return [int(count) for count in np.bincount(self._step[self.fell], minlength=1).cumsum()]

    def to_frame(self) -> pd.DataFrame:
        """One row a person: id, status, reason, dose_step, infected_step, infector."""
        outbreak, network = self._outbreak, self._outbreak.network
        dose_step = np.full(network.num_nodes, NEVER, np.int64)
        dose_step[self._doses.nodes] = self._doses.steps
        # The first reason that applies is the one given.
        reasons = {
            "source": self._step == 0,
            "contact": self.fell,
            "immune": outbreak.protected,
            "dose": mask_of(self._doses.nodes, network.num_nodes),
            "unreachable": outbreak.distance == NEVER,
            "vaccine-spread" if outbreak.spreading else "shielded": ~self.fell,
        }
        reason = np.select(list(reasons.values()), range(len(reasons)))
        infector = find_infectors(network.reverse_arcs, self._step)
        infector_ids = network.ids.to_numpy(object)[infector]
        infector_ids[infector < 0] = None
        return pd.DataFrame(
            {
                "id": network.ids,
                "status": pd.Index(["saved", "infected"]).take(self.fell.astype(np.intp)),
                "reason": pd.Index(list(reasons)).take(reason),
                "dose_step": pd.arrays.IntegerArray(dose_step, dose_step == NEVER),
                "infected_step": pd.arrays.IntegerArray(self._step.astype(np.int64), ~self.fell),
                "infector": pd.Series(infector_ids, dtype=object),
            }
        )

    def __repr__(self) -> str:
        return f"<Outcome: {self.num_infected:,} infected, {self.num_saved:,} saved>"


@kernel
def find_infectors(reverse_arcs: Adjacency, infected_step: Ints) -> Ints:
    """For each person, the first contact who was infected one step before them, or -1."""
    starts, tails = reverse_arcs
    infector = np.full(len(infected_step), -1, np.int32)
    for v in range(len(infected_step)):
        if infected_step[v] < NEVER:
            for u in tails[starts[v] : starts[v + 1]]:
                if infected_step[u] == infected_step[v] - 1:
                    infector[v] = u
                    break
    return infector
