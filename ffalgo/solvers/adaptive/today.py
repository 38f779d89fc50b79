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
_MOST_ROLLOUTS = 8000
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


def best_in_rollouts(
    teams: Sequence[Team], sampler: DatedSampler, work: float, clock: Clock, fewest: int
) -> int:
    """The first team's number, unless another does clearly better in `fewest` outbreaks or more.

    `work` is people times outbreaks, so that a time limit gives the same list on any machine.
    """
    samples = int(min(work / len(sampler.weights) / len(teams), _MOST_ROLLOUTS))
    if len(teams) < 2 or samples < fewest:
        return 0
    behind = [tally.lost_behind for tally in sampler.tally(teams, samples, CHOOSING, clock)]
    surely = [each.value + _STANDARD_ERRORS * each.standard_error for each in behind[1:]]
    return 1 + int(np.argmin(surely)) if behind[0].count > 20 and min(surely) < -1e-9 else 0
