"""Today's list: by the score, held still where it is a near thing, and tried out if time allows."""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Floats, Ints, Mask
from ...model.clock import Clock
from ...spread.dated.sampler import DatedSampler
from ...spread.dated.team import Team
from ...spread.sampled.random_bits import CHOOSING
from ..today import Today
from .scores import highest

# Someone on an earlier list keeps their place unless another's score is this much higher.
_CLEAR_LEAD = 1.1
# Two lists differ by a fraction of a case, which fewer outbreaks than this cannot show.
_FEWEST_ROLLOUTS, _MOST_ROLLOUTS = 500, 8000
_STANDARD_ERRORS = 3
_SWAPS = 6


def held(scores: Floats, free: Mask, count: int, earlier: Today | None) -> Ints:
    if earlier is not None:
        scores = scores.copy()
        scores[earlier.nodes] *= _CLEAR_LEAD
    return highest(scores, free, count)


def swaps(listed: Ints, scores: Floats, free: Mask) -> list[Ints]:
    """The list with its last place given to each of the next in line."""
    free = free.copy()
    free[listed] = False
    next_in_line = highest(scores, free, _SWAPS if len(listed) else 0)
    return [np.append(listed[:-1], person) for person in next_in_line]


def worth_trying(work: float, people: int) -> bool:
    return work >= 2 * _FEWEST_ROLLOUTS * people


def best_in_rollouts(
    lists: Sequence[Ints], team: Team, sampler: DatedSampler, work: float, clock: Clock
) -> Ints:
    """The first list, unless another is clearly better when the team goes on from it.

    `work` is people times outbreaks, so that a time limit gives the same list on any machine.
    """
    distinct: dict[frozenset[int], Ints] = {}
    for each in lists:
        distinct.setdefault(frozenset(each.tolist()), each)
    lists = list(distinct.values())
    samples = int(min(work / len(sampler.weights) / len(lists), _MOST_ROLLOUTS))
    if len(lists) < 2 or samples < _FEWEST_ROLLOUTS:
        return lists[0]
    teams = [team.beginning_with(each) for each in lists]
    behind = [tally.lost_behind for tally in sampler.tally(teams, samples, CHOOSING, clock)]
    if behind[0].count < _FEWEST_ROLLOUTS:
        return lists[0]
    surely = [each.value + _STANDARD_ERRORS * each.standard_error for each in behind]
    return lists[int(np.argmin(surely))] if min(surely) < -1e-9 else lists[0]
