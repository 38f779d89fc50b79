"""Playing several teams against the same outbreaks, drawn to fit what is known today."""

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.arrays import Bits, Floats, Ints
from ...model.clock import Clock, default_threads
from ...model.evaluation import Evaluation
from ...model.outbreak import Outbreak
from ..sampled.block import Played
from ..sampled.random_bits import FRESH, mix_all, word_keys
from ..sampled.sampler import add_paired, in_order
from ..sampled.tally import Tally, evaluation_of
from ..transmission import Transmission
from .playing import blank_desk, blank_state, play_futures, weigh_pasts
from .situation import Course, Situation
from .team import Team
from .world import World

_PASTS = 4
_PASTS_A_SAMPLE, _MOST_PASTS = 4, 4_000_000
# With less than this many pasts' worth of weight, the forecast would rest on one or two.
_FEWEST_EFFECTIVE = 32
# People times samples in a block, at first and at most.
_FIRST_WORK, _MOST_WORK = 4000, 400_000
_NO_BITS = np.empty((0, 0), np.uint64)


class Scene(NamedTuple):
    """All that playing an outbreak from today needs."""

    world: World
    course: Course
    situation: Situation

    @classmethod
    def of(
        cls, outbreak: Outbreak, transmission: Transmission, options: Mapping[str, Any]
    ) -> "Scene":
        course = Course.of(options)
        situation = Situation.of(outbreak, course, options)
        return cls(World.of(transmission, *unseen_share(transmission, options)), course, situation)

    def watch(self) -> Floats:
        """For each step of the past, `seen` and `doubt`: see `infection.State`."""
        course, steps = self.course, np.arange(self.situation.first_step, 1)
        seen = course.seen_by_now(steps)
        still_to_come = np.append(seen[::-1].cumsum()[::-1], 0)
        delay = round(float(course.incubation @ np.arange(len(course.incubation))))
        onsets = np.arange(len(steps)) + 1 + delay
        ends = (np.minimum(each, len(steps)) for each in (onsets, onsets + course.infectious_steps))
        doubt = (still_to_come[next(ends)] - still_to_come[next(ends)]) / course.infectious_steps
        return np.column_stack([seen, doubt])


def unseen_share(transmission: Transmission, options: Mapping[str, Any]) -> tuple[float, bool]:
    """The share, and whether it was measured from the log."""
    if "unseen_contacts" in options or not options.get("adaptive"):
        return options.get("unseen_contacts", 0.0), False
    return transmission.unseen_share, transmission.unseen_share > 0


class DatedTally(Tally):
    """`step_sums` adds up the steps at which each person falls; earlier than today counts as 0."""

    def __init__(self, people: int) -> None:
        super().__init__(people)
        self.step_sums = np.zeros(people, np.int64)
        self.doses = 0


class DatedSampler:
    def __init__(self, scene: Scene, weights: Floats, seed: int, threads: int | None) -> None:
        self.scene, self.weights, self.seed = scene, weights, seed
        self.workers = threads or default_threads()
        self._watch = scene.watch()
        self._scratch = threading.local()
        self._pool: tuple[Bits, Floats] | None = None
        self._effective = math.inf

    def tally(
        self, teams: Sequence[Team], samples: int, purpose: int = FRESH, clock: Clock | None = None
    ) -> list[DatedTally]:
        """A tally for each team. With a clock, of as many samples as there is time for."""
        clock = clock or Clock()
        if self._pool is None and self._watch[:, 0].any():
            self._weigh_pasts(min(_PASTS_A_SAMPLE * samples, _MOST_PASTS), clock.share(0.3))
        tallies = [DatedTally(len(self.weights)) for _ in teams]

        def play(keys: tuple[Bits, Bits]) -> list[tuple[Any, ...]]:
            state, desk = self._memory()
            given = (*self.scene, self._watch)
            return [play_futures(*given, team, state, desk, *keys, self.weights) for team in teams]

        for results in in_order(play, self._keys(samples, purpose, clock), self.workers):
            plays = []
            for tally, (new_cases, cases, steps, lost, doses, wasted) in zip(
                tallies, results, strict=True
            ):
                tally.step_sums += steps
                tally.doses += doses
                plays.append((Played(_NO_BITS, cases, new_cases, wasted, len(new_cases) - 1), lost))
            add_paired(tallies, plays, len(lost))
        for tally in tallies:
            # Samples that share a past are not independent.
            tally.infected.inflation = 1 + tally.infected.count / self._effective
        return tallies

    def evaluation(
        self, tally: DatedTally, outbreak: Outbreak, without: Tally | None = None
    ) -> Evaluation:
        evaluation = evaluation_of(tally, outbreak, without)
        steps = np.where(tally.cases > 0, tally.step_sums / np.maximum(tally.cases, 1), np.nan)
        return replace(evaluation, mean_step=pd.Series(steps, evaluation.risk.index, name="step"))

    def _memory(self) -> Any:
        if not hasattr(self._scratch, "held"):
            self._scratch.held = blank_state(self.scene.situation), blank_desk(self.scene.situation)
        return self._scratch.held

    def _blocks(self, samples: int, clock: Clock) -> Iterator[tuple[int, int]]:
        """Small at first, so that a short time limit is kept."""
        first, work = 0, _FIRST_WORK
        while first < samples and not (first and clock.expired):
            count = min(max(work // len(self.weights), 1), samples - first)
            yield first, count
            first += count
            work = min(2 * work, _MOST_WORK, max(int(min(clock.remaining, 9) * 1e6), _FIRST_WORK))

    def _keys(self, samples: int, purpose: int, clock: Clock) -> Iterator[tuple[Bits, Bits]]:
        for first, count in self._blocks(samples, clock):
            futures = mix_all(word_keys(self.seed, purpose, first, count))
            pasts = mix_all(futures)
            if self._pool is not None:
                keys, bounds = self._pool
                pasts = keys[np.searchsorted(bounds[:-1], pasts / 2.0**64 * bounds[-1], "right")]
            yield pasts, futures

    def _weigh_pasts(self, wanted: int, clock: Clock) -> None:
        def weigh(block: tuple[int, int]) -> tuple[Bits, Floats]:
            keys, weights = mix_all(word_keys(self.seed, _PASTS, *block)), np.empty(block[1])
            weigh_pasts(*self.scene, self._watch, self._memory()[0], keys, weights)
            return keys, weights

        blocks = in_order(weigh, self._blocks(wanted, clock), self.workers)
        keys, logs = (np.concatenate(column) for column in zip(*blocks, strict=True))
        if np.ptp(logs) < 1e-9 and len(logs) == wanted:
            return
        logs -= logs.max()
        while (effective := _effective(logs)) < min(_FEWEST_EFFECTIVE, len(logs) / 4):
            logs *= 0.7
        if np.ptp(logs) >= 1e-9:
            self._pool, self._effective = (keys, np.exp(logs).cumsum()), effective


def _effective(logs: Floats | Ints) -> float:
    weights = np.exp(logs)
    return float(weights.sum() ** 2 / np.square(weights).sum())
