"""Dropping the doses that save nobody in the training samples."""

import numpy as np

from ..adjacency import Adjacency
from ..arrays import mask_of
from ..doses import Doses
from ..solvers.clock import Clock
from .training import Training

_MOST_REPLAYS = 1000


def prune(training: Training, doses: Doses, clock: Clock, price: float = 0.0) -> Doses:
    """Release, latest first and while the clock lasts, each dose that saves `price` or less."""
    rules = training.rules
    if clock.expired or not len(doses):
        return doses
    if not rules.vaccine_speed[0]:
        arcs = Adjacency(rules.starts, rules.heads)
        met = np.repeat(training.block.play(doses).cases > 0, arcs.degrees())
        doses = doses.where(mask_of(arcs.heads[met], len(training.weights))[doses.nodes])
    loss = training.loss(doses)
    for person in doses.nodes[::-1][:_MOST_REPLAYS]:
        if clock.expired:
            break
        without = doses.where(doses.nodes != person)
        if (after := training.loss(without)) <= loss + price:
            doses, loss = without, after
    return doses
