"""Minimum vertex cuts, by Dinic's algorithm. SciPy's capacities are too narrow for 1/i."""

from typing import NamedTuple

import numpy as np

from ...model.adjacency import Adjacency
from ...model.arrays import NEVER, Ints, Mask, positions_of
from ...model.clock import Clock
from ...model.kernels import kernel
from ...model.problem import Problem

_ENDLESS = 2**62


class Cut(NamedTuple):
    """No cut has less capacity than `flow`. `nodes` is a minimum one, unless time ran out."""

    flow: int
    nodes: Ints | None


def min_cut(problem: Problem, capacity: Ints, clock: Clock, removed: Mask | None = None) -> Cut:
    """The cheapest eligible people who part the sources from the targets, nearest the sources.

    Every path must have an eligible person on it, and capacities must add up to under 2⁶².
    """
    outbreak = problem.outbreak
    through = np.where(outbreak.eligible, capacity, _ENDLESS).astype(np.int64)
    if removed is not None:
        through[removed] = 0
    # No flow goes on from a target, so a cut near the sources needs only the people near them.
    people = positions_of(outbreak.exposures(problem.targets) < NEVER)
    size, through, is_target = len(people), through[people], problem.targets[people]
    number = np.full(problem.network.num_nodes, -1, np.int32)
    number[people] = np.arange(size)
    is_target[number[outbreak.sources]] = False
    starts, heads, twins, spare = _split_nodes(
        problem.network.arcs, people, number, through, is_target
    )
    origins = number[outbreak.sources] + size
    ends = np.concatenate([np.zeros(size, np.bool_), is_target])
    flow = 0
    while not clock.expired:
        level = _levels(starts, heads, spare, origins, ends)
        if not (level[ends] >= 0).any():
            return Cut(flow, people[(level[:size] >= 0) & (level[size:] < 0) & (through > 0)])
        flow += _saturate(starts, heads, twins, spare, origins, ends, level)
    return Cut(flow, None)


@kernel
def _split_nodes(
    arcs: Adjacency, people: Ints, number: Ints, through: Ints, is_target: Mask
) -> tuple[Ints, Ints, Ints, Ints]:
    """Person v becomes an entrance v and an exit v + n. Each arc has a twin for undoing flow."""
    size = len(people)
    starts = np.zeros(2 * size + 1, np.int64)
    starts[1:] = 1
    for u in range(size):
        for v in arcs.heads[arcs.starts[people[u]] : arcs.starts[people[u] + 1]]:
            if number[v] >= 0 and not is_target[u]:
                starts[size + u + 1] += 1
                starts[number[v] + 1] += 1
    starts = np.cumsum(starts)
    free = starts[:-1].copy()
    heads, twins = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.int64)
    spare = np.zeros(starts[-1], np.int64)

    def join(tail: int, head: int, capacity: int) -> None:
        forth, back = free[tail], free[head]
        heads[forth], twins[forth], spare[forth] = head, back, capacity
        heads[back], twins[back] = tail, forth
        free[tail], free[head] = forth + 1, back + 1

    for u in range(size):
        join(u, size + u, through[u])
        for v in arcs.heads[arcs.starts[people[u]] : arcs.starts[people[u] + 1]]:
            if number[v] >= 0 and not is_target[u]:
                join(size + u, number[v], _ENDLESS)
    return starts, heads, twins, spare


@kernel
def _levels(starts: Ints, heads: Ints, spare: Ints, origins: Ints, ends: Mask) -> Ints:
    level = np.full(len(ends), -1, np.int32)
    queue = np.empty(len(ends), np.int32)
    done, count = 0, len(origins)
    for i in range(count):
        queue[i], level[origins[i]] = origins[i], 0
    while done < count:
        u = queue[done]
        done += 1
        if not ends[u]:
            for arc in range(starts[u], starts[u + 1]):
                if spare[arc] > 0 and level[heads[arc]] < 0:
                    level[heads[arc]], queue[count] = level[u] + 1, heads[arc]
                    count += 1
    return level


@kernel
def _saturate(
    starts: Ints, heads: Ints, twins: Ints, spare: Ints, origins: Ints, ends: Mask, level: Ints
) -> int:
    # An arc passed over once is full or leads nowhere, so `tried` only moves forward.
    tried = starts[:-1].copy()
    path = np.empty(len(ends), np.int64)
    flow = 0
    for origin in origins:
        u, length = origin, 0
        while length or tried[u] < starts[u + 1]:
            if ends[u]:
                amount = _ENDLESS
                for arc in path[:length]:
                    amount = min(amount, spare[arc])
                for arc in path[:length]:
                    spare[arc] -= amount
                    spare[twins[arc]] += amount
                flow += amount
                u, length = origin, 0
            elif tried[u] == starts[u + 1]:
                length -= 1
                u = heads[twins[path[length]]]
                tried[u] += 1
            elif spare[tried[u]] > 0 and level[heads[tried[u]]] == level[u] + 1:
                path[length] = tried[u]
                u, length = heads[tried[u]], length + 1
            else:
                tried[u] += 1
    return flow
