"""Filling a schedule step by step with the doses that dominator trees score highest."""

import numpy as np

from ..doses import Doses
from ..solvers.clock import Clock
from .training import Training

_WORK = 1_500_000
_FEWEST_PASSES, _MOST_PASSES = 3, 30


def fill(training: Training, doses: Doses, credit: float, clock: Clock) -> Doses:
    """Use the budget that `doses` leave over."""
    room = training.room
    spare = room - np.bincount(doses.steps, minlength=len(room))[: len(room)]
    slots = np.repeat(np.arange(len(room)), np.maximum(spare, 0))[: len(training.slots)]
    if not len(slots):
        return doses
    # The first doses change the outbreak most, so scores are renewed most often there.
    passes = min(max(_WORK // training.work, _FEWEST_PASSES), _MOST_PASSES)
    ends = np.unique(np.geomspace(1, len(slots), passes).round().astype(np.int64))
    for draw, batch in enumerate(np.split(slots, ends[:-1])):
        if draw == 0 or not clock.expired:
            gains = training.gains(doses, credit, draw)
        for step, count in zip(*np.unique(batch, return_counts=True), strict=True):
            best = np.argpartition(-gains[step], count - 1)[:count]
            best = best[gains[step, best] > 0]
            gains[:, best] = 0
            doses = doses.plus(Doses.of(best, step))
    return doses
