"""Whom to turn to when someone on the list refuses or cannot be found."""

from dataclasses import replace

import numpy as np

from ...model.doses import Doses
from .dominators import Gains
from .greedy import CREDITS
from .training import Training

_FEWEST, _MOST, _DOSES_A_RESERVE = 3, 20, 5
# A plan that contains the outbreak leaves nothing to gain, until some of its doses are missed.
_SHARE_GIVEN = 0.75
_WORK, _MOST_DRAWS = 400_000, 12
# Where no sample shows a gain at a late step, the gain at step 1 decides.
_TIE_BREAK = 1e-4


def reserves_wanted(doses: int) -> int:
    return min(max(doses // _DOSES_A_RESERVE, _FEWEST), _MOST)


def reserves_for(training: Training, doses: Doses) -> Doses:
    """A few people for each step that has doses, best first. One person can be at several steps.

    Someone who is listed for a later step counts for what their dose would gain by coming sooner.
    """
    if not len(doses):
        return doses
    gains = _gains_with_doses_missed(training, doses)
    last = len(gains) - 1
    as_planned = np.zeros(gains.shape[1], np.float32)
    as_planned[doses.nodes] = gains[np.minimum(doses.steps, last), doses.nodes]
    nodes, steps = [], []
    for step, listed in zip(*np.unique(doses.steps, return_counts=True), strict=True):
        worth = gains[min(step, last)] - as_planned + _TIE_BREAK * gains[1]
        worth[doses.nodes[doses.steps <= step]] = 0
        people = np.flatnonzero(worth > 0)
        wanted = reserves_wanted(listed)
        if len(people) > wanted:
            people = people[worth[people] >= np.partition(worth[people], -wanted)[-wanted]]
        nodes.append(people[np.argsort(-worth[people], kind="stable")[:wanted]])
        steps.append(np.full(len(nodes[-1]), step))
    return Doses(np.concatenate(nodes), np.concatenate(steps))


def _gains_with_doses_missed(training: Training, doses: Doses) -> Gains:
    """From a fixed amount of work, so that the same schedule has the same reserves."""
    rules = training.rules
    patchy = replace(training, rules=rules._replace(efficacy=int(_SHARE_GIVEN * rules.efficacy)))
    steps = len(training.room)
    gains = patchy.gains_of_all(doses, CREDITS[1], 0, steps)
    for draw in range(1, min(_WORK // training.work, _MOST_DRAWS)):
        gains += patchy.gains_of_all(doses, CREDITS[1], draw, steps)
    return gains
