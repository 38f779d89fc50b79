"""Communities by the Louvain method: people, then groups, join whichever neighbour suits best."""

from typing import Any

import numpy as np
from scipy import sparse

from ...model.adjacency import Adjacency
from ...model.arrays import Floats, Ints
from ...model.clock import Clock
from ...model.kernels import lean_kernel

_SWEEPS = 4


def find_communities(
    contacts: Adjacency, resolution: float, rng: np.random.Generator, clock: Clock
) -> Ints:
    """Each person's community. Contacts go both ways; more resolution gives smaller ones."""
    size = len(contacts.starts) - 1
    people = sparse.csr_array(
        (np.ones(len(contacts.heads), np.float32), contacts.heads, contacts.starts), (size, size)
    )
    crowding = resolution / max(len(contacts.heads), 1)

    def regroup(ties: Any, group: Ints) -> Ints:
        count, group = len(group), group.astype(np.int32)
        arcs = Adjacency(*(np.asarray(part, np.int32) for part in (ties.indptr, ties.indices)))
        volume = ties.sum(axis=1).astype(np.float64)
        total = np.bincount(group, volume, count).astype(np.float64)
        order = rng.permutation(count)
        for _ in range(_SWEEPS):
            if not clock.expired:
                _sweep(arcs, ties.data, volume, crowding, order, group, total, np.zeros(count))
        return (np.cumsum(np.bincount(group) > 0) - 1)[group].astype(np.int32)

    ties, community = people, np.arange(size)
    while not clock.expired:
        group = regroup(ties, np.arange(ties.shape[0]))
        community, count = group[community], group.max() + 1
        if count > 0.95 * len(group):
            break
        ends = np.repeat(group, np.diff(ties.indptr)), group[ties.indices]
        ties = sparse.csr_array((ties.data, ends), (count, count))
    # Some people were carried off by a group that they joined early.
    return regroup(people, community)


@lean_kernel
def _sweep(
    arcs: Adjacency,
    strength: Floats,
    volume: Floats,
    crowding: float,
    order: Ints,
    group: Ints,
    total: Floats,
    pull: Floats,
) -> None:
    """Move each to the group with which it has most ties beyond those expected by chance."""
    starts, heads = arcs
    for v in order:
        for arc in range(starts[v], starts[v + 1]):
            if heads[arc] != v:
                pull[group[heads[arc]]] += strength[arc]
        best = group[v]
        total[best] -= volume[v]
        most = pull[best] - crowding * volume[v] * total[best]
        for arc in range(starts[v], starts[v + 1]):
            other = group[heads[arc]]
            gain = pull[other] - crowding * volume[v] * total[other]
            if gain > most:
                most, best = gain, other
            pull[other] = 0
        group[v] = best
        total[best] += volume[v]
