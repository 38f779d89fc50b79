"""The sampled outbreaks on which schedules are judged while planning."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...model.adjacency import Adjacency
from ...model.arrays import Floats, Ints, Mask
from ...model.budget import Budget
from ...model.doses import Doses
from ...spread.sampled.block import Block, Played
from ...spread.sampled.loss_replay import Batches
from ...spread.sampled.random_bits import CERTAIN, SCORING, TRAINING, WORD
from ...spread.sampled.rules import Rules
from ...spread.sampled.vector_words import VECTOR_WORDS
from .dominators import Gains, add_gains

# In words of work or memory: what a replay should cost, and what it may.
_REPLAY_WORK = 200_000
_MOST_MEMORY = 12_000_000
_FEWEST_WORDS, _MOST_WORDS = 16, 128
_LARGE = 30_000
_BATCHED_WORK = 2_000_000
_FEWEST_BATCHES, _MOST_BATCHES = 8, 32
_SCORING_WORK = 30_000
_MOST_GAINS = 50_000_000
_SPREADING_STEPS = 12


@dataclass(frozen=True, eq=False)
class Training:
    """`scale` multiplies the samples, where they do not come in `batches`."""

    rules: Rules
    weights: Floats
    eligible: Mask
    budget: Budget
    seed: int
    scale: float = field(default=1, kw_only=True)

    @property
    def work(self) -> int:
        """About what it costs to play one word of samples."""
        return self.rules.coins + self.rules.timers + 1

    @property
    def large(self) -> bool:
        """Whether a replay is too slow for local search to do all the work."""
        return self.work > _LARGE

    @property
    def _batch_count(self) -> int:
        """0 if the vaccine spreads, or if not even one batch would fit."""
        fitting = _MOST_MEMORY // (self.work * VECTOR_WORDS)
        wanted = min(
            max(_BATCHED_WORK // (self.work * VECTOR_WORDS), _FEWEST_BATCHES), _MOST_BATCHES
        )
        return 0 if self.rules.vaccine_speed[0] else min(wanted, (fitting + 1) // 2)

    @cached_property
    def block(self) -> Block:
        wanted = self.scale * min(max(_REPLAY_WORK // self.work, _FEWEST_WORDS), _MOST_WORDS)
        words = self._batch_count * VECTOR_WORDS or max(
            min(int(wanted), _MOST_MEMORY // self.work), 1
        )
        return self.draw(TRAINING, 0, words)

    def draw(self, purpose: int, first_word: int, words: int) -> Block:
        """Samples, with their coins tossed beforehand if those fit."""
        block = Block.of(self.rules, self.seed, purpose, first_word, words * WORD)
        return block.kept() if self.rules.coins <= _MOST_MEMORY else block

    @cached_property
    def batches(self) -> Batches | None:
        return Batches.of(self.block, self.weights) if self._batch_count else None

    @cached_property
    def unchecked(self) -> Played:
        return self.block.play(Doses.of())

    @cached_property
    def room(self) -> Ints:
        """The doses allowed by step, for as long as any sampled outbreak goes on."""
        last_step = min(self.unchecked.last_step + 1, _MOST_GAINS // len(self.weights) + 1)
        return np.minimum(self.budget.earliest(last_step), np.count_nonzero(self.eligible))

    @cached_property
    def slots(self) -> Ints:
        """The step of each dose that the budget allows, in order, and no more than are of use."""
        return _steps_of(self.room, int(np.count_nonzero(self.eligible)))

    def spare_slots(self, doses: Doses) -> Ints:
        """The step of each dose that could still be added to these, in order."""
        room = self.room
        spare = np.maximum(room - np.bincount(doses.steps, minlength=len(room))[: len(room)], 0)
        left = max(min(len(self.slots), self.budget.stock - len(doses)), 0)
        return _steps_of(spare, left)

    @cached_property
    def sunk(self) -> float:
        return float(self.weights[self.rules.sources].sum())

    def loss(self, doses: Doses) -> float:
        """The mean weight infected."""
        if self.batches is None:
            return float((self.block.play(doses).cases * self.weights).sum()) / self.block.samples
        return self.batches.loss(doses.nodes, doses.steps)

    def gains(self, doses: Doses, credit: float, draw: int = 0, *, quick: bool = False) -> Gains:
        """By step and person, an estimate of what one more dose would save. See `add_gains`.

        A `quick` one comes from fewer samples.
        """
        gains = self.gains_of_all(doses, credit, draw, len(self.room), quick=quick)
        gains[:, doses.nodes] = 0
        return gains

    def gains_of_all(
        self, doses: Doses, credit: float, draw: int, steps: int, *, quick: bool = False
    ) -> Gains:
        """`gains` for so many steps, also of those who have a dose and fall in spite of it."""
        rules = self.rules
        words = max(min(_SCORING_WORK // self.work, _FEWEST_WORDS) // (4 if quick else 1), 1)
        block = self.draw(SCORING, draw * words, words)
        delay = rules.protection_delay
        gains = np.zeros((steps + delay, len(self.weights)), np.float32)
        when = add_gains(block, doses, self.weights, credit, gains)
        # A dose is in time for everyone who falls at its step or later.
        for step in range(len(gains) - 2, -1, -1):
            gains[step] += gains[step + 1]
        if rules.vaccine_speed[0]:
            self._add_contacts(gains, when)
        gains *= self.eligible * np.float32(rules.efficacy / CERTAIN / block.samples)
        return gains[delay:]

    def _add_contacts(self, gains: Gains, when: Ints) -> None:
        """A vaccine that spreads also earns a share of what contacts would gain a step later."""
        contacts = Adjacency(self.rules.starts, self.rules.heads).to_scipy()
        share = self.rules.vaccine_speed[0] / CERTAIN
        for step in range(1, min(len(gains) - 1, _SPREADING_STEPS)):
            still_free = 1 - ((when >= 0) & (when < step)).mean(axis=0)
            gains[step] += share * still_free * (contacts @ gains[step + 1])


def _steps_of(by_step: Ints, most: int) -> Ints:
    ends = np.minimum(by_step.cumsum(), most)
    return np.repeat(np.arange(len(ends), dtype=np.int32), np.diff(ends, prepend=0))
