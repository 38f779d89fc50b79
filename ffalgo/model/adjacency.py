"""Arcs in compressed rows, the form that every kernel reads."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .arrays import NEVER, Floats, Ints, Mask
from .kernels import inner_kernel, kernel


class Adjacency(NamedTuple):
    """Node `u` points to `heads[starts[u]:starts[u + 1]]`, sorted, with no repeat and no loop."""

    starts: Ints
    heads: Ints

    def degrees(self) -> Ints:
        return np.diff(self.starts)

    def tails(self) -> Ints:
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), self.degrees())

    def row(self, node: int) -> Ints:
        return self.heads[self.starts[node] : self.starts[node + 1]]

    def to_scipy(self) -> "csr_array[np.float64, tuple[int, int]]":
        size = len(self.starts) - 1
        return csr_array((np.ones(len(self.heads)), self.heads, self.starts), shape=(size, size))


def compress(size: int, tails: Ints, heads: Ints, *, both_ways: bool) -> Adjacency:
    """Build rows from pairs, dropping loops and repeats."""
    tails, heads = (np.array(ends, np.int32) for ends in (tails, heads))
    starts, grouped = _group_by_head(size, tails, heads, both_ways)
    return Adjacency(*_transpose(starts, grouped))


def reverse(arcs: Adjacency) -> Adjacency:
    return Adjacency(*_transpose(arcs.starts, arcs.heads))


@kernel
def _group_by_head(size: int, tails: Ints, heads: Ints, both_ways: bool) -> tuple[Ints, Ints]:
    starts = np.zeros(size + 1, np.int32)
    for i in range(len(tails)):
        starts[heads[i] + 1] += 1
        if both_ways:
            starts[tails[i] + 1] += 1
    for v in range(size):
        starts[v + 1] += starts[v]
    free = starts[:-1].copy()
    grouped = np.empty(starts[size], np.int32)
    for i in range(len(tails)):
        grouped[free[heads[i]]] = tails[i]
        free[heads[i]] += 1
        if both_ways:
            grouped[free[tails[i]]] = heads[i]
            free[tails[i]] += 1
    return starts, grouped


@kernel
def _transpose(starts: Ints, heads: Ints) -> tuple[Ints, Ints]:
    # Rows are read in order, so each new row comes out sorted with its repeats side by side.
    size = len(starts) - 1
    flipped_starts = np.zeros(size + 1, np.int32)
    last = np.full(size, -1, np.int32)
    for u in range(size):
        for v in heads[starts[u] : starts[u + 1]]:
            if v != u and last[v] != u:
                last[v] = u
                flipped_starts[v + 1] += 1
    for v in range(size):
        flipped_starts[v + 1] += flipped_starts[v]
    free = flipped_starts[:-1].copy()
    flipped = np.empty(flipped_starts[size], np.int32)
    for u in range(size):
        for v in heads[starts[u] : starts[u + 1]]:
            if v != u and (free[v] == flipped_starts[v] or flipped[free[v] - 1] != u):
                flipped[free[v]] = u
                free[v] += 1
    return flipped_starts, flipped


@inner_kernel
def first_above(values: Floats | Ints, low: int, high: int, limit: float) -> int:
    """In sorted `values[low:high]`, the place of the first one above `limit`, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        if values[middle] > limit:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def find_arcs(arcs: Adjacency, tails: Ints, heads: Ints) -> Ints:
    """The place of each (tail, head) in `arcs.heads`, or -1 where there is no such arc."""
    found = np.full(len(tails), -1, np.int32)
    for i in range(len(tails)):
        row = arcs.heads[arcs.starts[tails[i]] : arcs.starts[tails[i] + 1]]
        place = first_above(row, 0, len(row), heads[i] - 1)
        if place < len(row) and row[place] == heads[i]:
            found[i] = arcs.starts[tails[i]] + place
    return found


def distances(arcs: Adjacency, origins: Ints, blocked: Mask) -> Ints:
    """Hops from the nearest origin without entering a blocked node, or NEVER."""
    return exposures(arcs, origins, blocked, blocked)


@kernel
def exposures(arcs: Adjacency, origins: Ints, blocked: Mask, dead_ends: Mask) -> Ints:
    """Like `distances`, where dead ends are entered but not left."""
    starts, heads = arcs
    hops = np.full(len(blocked), NEVER, np.int32)
    closed = blocked.copy()
    queue = np.empty(len(blocked), np.int32)
    count = len(origins)
    for place, origin in enumerate(origins):
        queue[place], hops[origin] = origin, 0
        closed[origin] = True
    done = 0
    while done < count:
        u = queue[done]
        done += 1
        for arc in range(np.uint32(starts[u]), np.uint32(starts[u + 1])):
            v = np.uint32(heads[arc])
            if not closed[v]:
                closed[v] = True
                hops[v] = hops[u] + 1
                if not dead_ends[v]:
                    queue[count] = v
                    count += 1
    return hops
