"""First cuts that save whole communities, chosen by annealing on a coarse map of the network.

Each contact between two communities is given to one of its ends, a *gate*. A gate needs a dose if
it joins a saved community to a lost one. It is taken to be due when the infection would come with
no new wall in its way, so a move costs a few sums where the real fire would cost a search.
"""

import math
from typing import NamedTuple

import numpy as np

from ...model.adjacency import Adjacency, compress
from ...model.arrays import NEVER, Bits, Floats, Ints, Mask, mask_of
from ...model.clock import Clock
from ...model.kernels import inner_kernel, lean_kernel
from ...model.problem import Problem
from .communities import find_communities
from .moves import uniform

_WORK_PER_GATE, _LEAST_WORK, _MOST_WORK = 2000, 500_000, 10_000_000
# Communities with more contacts than this between them are not worth a map.
_MOST_CROSSING = 1_500_000


class _Walls(NamedTuple):
    # By community: its gates, neighbours, weight (negative with a source), and fate.
    gates: Adjacency
    neighbours: Adjacency
    worth: Floats
    saved: Mask
    # By gate: the communities that it joins, how many of them are saved, and its deadline.
    sides: Ints
    saved_sides: Ints
    deadline: Ints
    # By step.
    due: Ints
    supply: Ints


class Regions:
    """One division of the network into communities."""

    def __init__(self, problem: Problem, rng: np.random.Generator, clock: Clock) -> None:
        self._problem = problem
        outbreak, network = problem.outbreak, problem.network
        size, reached = network.num_nodes, outbreak.distance < NEVER
        arcs = network.arcs
        if network.directed:
            arcs = compress(size, arcs.tails(), arcs.heads, both_ways=True)
        community = find_communities(arcs, 8 ** (rng.random() ** 2), rng, clock)
        count = community.max() + 1
        self._worth = np.bincount(community, problem.at_stake).astype(np.float64)
        self._worth[community[outbreak.sources]] = -1

        tails, heads = network.arcs.tails(), network.arcs.heads
        crossing = np.flatnonzero(community[tails] != community[heads])
        crossing = crossing[reached[tails[crossing]] & reached[heads[crossing]]]
        if len(crossing) > _MOST_CROSSING:
            crossing = crossing[:0]
        tails, heads = tails[crossing], heads[crossing]
        # The end with more such contacts closes more of them with one dose.
        merit = np.bincount(np.append(tails, heads), minlength=size) + rng.random(size)
        merit = np.where(outbreak.eligible, merit + 0.5 * outbreak.distance, 0)
        gate = np.where(merit[tails] > merit[heads], tails, heads)
        self._people, gate = np.unique(gate, return_inverse=True)
        ends = community[tails], community[heads]
        self._neighbours = compress(count, *ends, both_ways=True)
        self._gates = _rows(count, np.concatenate(ends), np.tile(gate, 2))
        self._sides = np.bincount(self._gates.heads, minlength=len(self._people))
        self.work = min(max(_WORK_PER_GATE * len(self._people), _LEAST_WORK), _MOST_WORK)

    def draw(self, cut: Ints, rng: np.random.Generator) -> Ints:
        """Keep the doses of `cut` up to a random step, and wall off the best regions beyond."""
        outbreak, people, size = self._problem.outbreak, self._people, len(self._problem.weights)
        due = outbreak.exposures(mask_of(cut, size))[cut]
        kept: Ints = cut[due <= rng.integers(due.max(initial=0, where=due < NEVER) + 1)]
        worth = self._worth[self._worth > 0]
        if not len(worth) or not len(people):
            return kept
        closed = mask_of(kept, size)
        arrival = outbreak.exposures(closed)
        last = int(arrival.max(initial=0, where=arrival < NEVER))
        # The walls will themselves delay the infection, and may need fewer doses than gates.
        supply = self._problem.budget.supply(last) * (1 + 0.25 * rng.random() ** 2)
        supply -= np.bincount(arrival[kept], minlength=last + 1).cumsum()
        sides = np.where(closed[people] | (arrival[people] == NEVER), 1, self._sides)
        walls = _Walls(
            self._gates,
            self._neighbours,
            self._worth,
            np.zeros(len(self._worth), np.bool_),
            sides,
            np.zeros(len(people), np.int64),
            np.where(outbreak.eligible[people], np.minimum(arrival[people], last), 0),
            np.zeros(last + 1, np.int64),
            np.maximum(supply, 0).astype(np.int64),
        )
        heat = float(worth @ worth / worth.sum()) * 3 ** rng.uniform(-1, 0.5)
        best, seed = walls.saved.copy(), rng.integers(1, 2**63, 1, np.uint64)
        _anneal(walls, heat, self.work, seed, np.empty(len(best), np.int32), best)
        inside = np.bincount(self._gates.heads, best[self._gates.tails()], len(people))
        return np.union1d(kept, people[inside % sides > 0])


def _rows(count: int, community: Ints, gate: Ints) -> Adjacency:
    pairs = np.unique(community.astype(np.int64) << 32 | gate)
    starts = np.searchsorted(pairs >> 32, np.arange(count + 1))
    return Adjacency(starts.astype(np.int32), pairs.astype(np.int32))


@inner_kernel
def _flip(walls: _Walls, community: int) -> int:
    """Save a lost community or give up a saved one. Returns the work done."""
    starts, gates = walls.gates
    change = -1 if walls.saved[community] else 1
    walls.saved[community] = change > 0
    for place in range(starts[community], starts[community + 1]):
        gate = gates[place]
        before = walls.saved_sides[gate]
        walls.saved_sides[gate] = after = before + change
        walls.due[walls.deadline[gate]] += (after % walls.sides[gate] > 0) - (
            before % walls.sides[gate] > 0
        )
    return int(starts[community + 1] - starts[community] + 1)


@lean_kernel
def _anneal(walls: _Walls, heat: float, work: int, rng: Bits, patch: Ints, best: Mask) -> None:
    """Flip patches of neighbouring communities. Lateness has a price that adapts."""
    starts, neighbours = walls.neighbours
    count = len(best)
    value = most = 0.0
    price, late, done = heat, 0, 0
    while done < work:
        done += 10 + len(walls.due)
        first = neighbours[int(uniform(rng) * len(neighbours))]
        if walls.worth[first] < 0:
            continue
        fate, wanted = not walls.saved[first], int(count ** (uniform(rng) ** 4))
        done += _flip(walls, first)
        patch[0], size, grown, gain = first, 1, 0, walls.worth[first]
        while grown < size < wanted:
            for place in range(starts[patch[grown]], starts[patch[grown] + 1]):
                other = neighbours[place]
                if size < wanted and walls.saved[other] != fate and walls.worth[other] >= 0:
                    done += _flip(walls, other)
                    patch[size], size, gain = other, size + 1, gain + walls.worth[other]
            grown += 1
        gain = gain if fate else -gain
        needed = now_late = 0
        for step in range(len(walls.due)):
            needed += walls.due[step]
            now_late = max(now_late, needed - walls.supply[step])
        # A price that is steeper than linear keeps the run from swinging between all and nothing.
        fine = price * (now_late - late) * (1 + (now_late + late) / 8)
        if gain - fine < heat * 0.2 ** (done / work) * math.log(1 - uniform(rng)):
            for i in range(size):
                _flip(walls, patch[i])
        else:
            value, late = value + gain, now_late
        price = min(max(price * (1.003 if late else 0.985), 1e-4 * heat), 1e4 * heat)
        if late == 0 and value > most:
            most = value
            for community in range(count):
                best[community] = walls.saved[community]
