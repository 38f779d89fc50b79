"""Greedy for networks too large to score every person exactly."""

import numpy as np

from ...arrays import NEVER, Bits, Floats, Ints, kernel, positions_of
from ...budget import Budget
from ...doses import Doses
from ..clock import Clock
from ..search import Search
from .cover import BATCH, Cover, Coverage, Flood, weight_by_bit

_SAMPLE_BATCHES = 2
# After this many picks from one shortlist, or a quarter of the step's doses, it is stale.
_PICKS_PER_SHORTLIST = 4


def sampled_greedy(search: Search, clock: Clock | None = None) -> None:
    """Greedy over a shortlist: the 64 doses that save most of a sample of the unsaved.

    The shortlist is scored exactly, so a dose falls short of greedy's only if sampling left the
    best one off it. Each shortlist costs a few passes over the network.
    """
    problem = search.problem
    coverage = Coverage(Cover(problem), problem.at_stake)
    try:
        fill_by_sampling(coverage, problem.budget, clock or search.clock, search.random(0))
    finally:
        search.offer(coverage.doses, "sampled-greedy")


def fill_by_sampling(
    coverage: Coverage, budget: Budget, clock: Clock, rng: np.random.Generator, most: int = NEVER
) -> bool:
    """Use what is left of each step's budget, up to `most` doses in all. False if time ran out."""
    flood = Flood(coverage.cover)
    step = 0
    while step < coverage.last_useful_step() and coverage.count < most:
        step += 1
        room = min(budget.at(step) - coverage.given_at(step), most - coverage.count)
        picks_at_once = max(_PICKS_PER_SHORTLIST, min(room // 4, BATCH // 2))
        while room > 0:
            if clock.expired:
                return False
            shortlist = _shortlist(coverage, flood, step, rng)
            if not len(shortlist):
                break
            bits, weights = flood.saved_by(coverage, shortlist, step)
            picks = shortlist[_pick(bits, weights, min(room, picks_at_once))]
            if not len(picks):
                break
            coverage.give(Doses.of(picks, step))
            room -= len(picks)
    return True


def _shortlist(coverage: Coverage, flood: Flood, step: int, rng: np.random.Generator) -> Ints:
    cover = coverage.cover
    people = positions_of((coverage.unsaved > 0) & (cover.distance >= step))
    if not len(people):
        return people
    if len(people) > _SAMPLE_BATCHES * BATCH:
        reach = coverage.unsaved[people].cumsum()
        drawn = np.searchsorted(reach, rng.random(_SAMPLE_BATCHES * BATCH) * reach[-1])
        people, counts = np.unique(people[drawn], return_counts=True)
        worth = counts.astype(np.float64)
    else:
        worth = coverage.unsaved[people]
    order = np.argsort(-cover.distance[people], kind="stable")
    score = np.zeros(len(cover.distance))
    for first in range(0, len(order), BATCH):
        batch = order[first : first + BATCH]
        _add_scores(score, *flood.savers_of(people[batch], step), worth[batch])
    scored = positions_of(score > 0)
    scored = scored[cover.may_dose(scored, step)]
    if len(scored) > BATCH:
        # Among equal scores, people with more contacts tend to save more outside the sample.
        contacts = cover.arcs.starts[scored + 1] - cover.arcs.starts[scored]
        merit = score[scored] + worth.min() * contacts / (contacts + 50.0)
        scored = scored[np.argpartition(-merit, BATCH)[:BATCH]]
    return rng.permutation(scored)


def _pick(bits: Bits, weights: Floats, count: int) -> list[int]:
    picks: list[int] = []
    while len(picks) < count and len(bits):
        picks.append(int(weight_by_bit(bits, weights).argmax()))
        left = bits & np.uint64(1 << picks[-1]) == 0
        bits, weights = bits[left], weights[left]
    return picks


@kernel
def _add_scores(score: Floats, people: Ints, bits: Bits, worth: Floats) -> None:
    by_byte = np.zeros((8, 256))
    for index in range(len(worth)):
        for pattern in range(256):
            by_byte[index // 8, pattern] += worth[index] * ((pattern >> (index % 8)) & 1)
    for i in range(len(people)):
        total = 0.0
        for byte in range(8):
            total += by_byte[byte, (bits[i] >> np.uint64(8 * byte)) & np.uint64(255)]
        score[people[i]] += total
