"""Local search over schedules, each move judged by replaying all the training samples."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..doses import Doses
from ..solvers.clock import Clock
from .training import Training

_NOBODY = -1
_MOVES_A_SCORING = 200
_CREDIT = 0.3
# Newcomers are drawn by a power of their score: mostly the best, sometimes from further down.
_POWERS = (1, 2, 3, 3)
_COOLING = 0.02
# The kinds of move, each up to its share of the interval from 0 to 1. The rest shift a dose.
_REPLACE, _INSERT, _REPLACE_BY_CONTACT, _SWAP = 0.15, 0.58, 0.67, 0.76


class Annealer:
    """A schedule is a list of people, in which each place has the step of one allowed dose."""

    def __init__(self, training: Training, random: np.random.Generator) -> None:
        self._training = training
        self._random = random
        self._slots = training.slots
        self._odds: Floats = np.zeros((0, 0))
        self._attention: Floats = np.zeros(0)

    def run(self, start: Doses, moves: int, heat: float, clock: Clock) -> Doses:
        """The best schedule met. At first, a move `heat` times the loss worse is often taken."""
        training = self._training
        if not len(self._slots):
            return start
        people = self._listed(start)
        best = current = self._doses(people)
        least = loss = training.loss(best)
        for move, progress in enumerate(_progress(moves, clock)):
            if least <= training.sunk:
                break
            if move % _MOVES_A_SCORING == 0:
                self._score(current)
            if (changed := self._neighbour(people)) is None:
                continue
            doses = self._doses(changed)
            after = training.loss(doses)
            temperature = heat * (loss - training.sunk) * _COOLING**progress
            if after <= loss + temperature * self._random.exponential():
                people, current, loss = changed, doses, after
                if loss < least:
                    best, least = doses, loss
        return best

    def _listed(self, doses: Doses) -> list[int]:
        people = np.full(len(self._slots), _NOBODY)
        places = np.searchsorted(self._slots, doses.steps) + doses.places
        fits = places < np.searchsorted(self._slots, doses.steps, side="right")
        people[places[fits]] = doses.nodes[fits]
        listed: list[int] = people.tolist()
        return listed

    def _doses(self, people: list[int]) -> Doses:
        nodes = np.array(people, np.int32)
        given = nodes != _NOBODY
        return Doses(nodes[given], self._slots[given])

    def _score(self, doses: Doses) -> None:
        """Renew the odds by which places, and people for them, are drawn."""
        gains = self._training.gains(doses, _CREDIT, int(self._random.integers(2**30)))
        self._odds = (gains.astype(np.float64) ** self._random.choice(_POWERS)).cumsum(axis=1)
        attention = np.sqrt(gains.max(axis=1, initial=0))[self._slots].astype(np.float64)
        self._attention = (attention + 0.05 * attention.max() + 1e-12).cumsum()

    def _draw(self, odds: Floats) -> int:
        return min(int(odds.searchsorted(self._random.random() * odds[-1])), len(odds) - 1)

    def _neighbour(self, people: list[int]) -> list[int] | None:
        changed, slots = people.copy(), self._slots
        here, there = self._draw(self._attention), self._draw(self._attention)
        kind = self._random.random()
        if kind < _REPLACE_BY_CONTACT:
            by_score = kind < _INSERT
            newcomer = self._draw(self._odds[slots[here]]) if by_score else self._near(people[here])
            if newcomer in people or not self._training.eligible[newcomer]:
                return None
            del changed[there if _REPLACE <= kind < _INSERT else here]
            changed.insert(here, newcomer)
        elif slots[here] == slots[there]:
            return None
        elif kind < _SWAP:
            changed[here], changed[there] = changed[there], changed[here]
        else:
            changed.insert(here, changed.pop(there))
        return changed

    def _near(self, person: int) -> int:
        """A contact of this person, or failing that anyone."""
        starts, heads = self._training.rules.starts, self._training.rules.heads
        if person == _NOBODY or starts[person] == starts[person + 1]:
            return int(self._random.integers(len(starts) - 1))
        return int(heads[self._random.integers(starts[person], starts[person + 1])])


def _progress(moves: int, clock: Clock) -> Iterator[float]:
    """From 0 to 1, by moves or by time, whichever runs out first."""
    seconds = clock.remaining
    for move in range(moves):
        if clock.expired:
            return
        yield max(move / moves, 1 - clock.remaining / seconds if seconds < math.inf else 0)
