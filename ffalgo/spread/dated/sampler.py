"""Playing several strategies against the same outbreaks, drawn to fit what is known today."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.arrays import NEVER, Bits, Floats, Ints
from ...model.clock import Clock, usable_threads
from ...model.course import Course
from ...model.doses import Doses
from ...model.evaluation import Evaluation
from ...model.outbreak import Outbreak
from ...model.outcome import LIKELY, Outcome
from ...model.question import Question
from ...model.situation import Situation
from ..sampled.block import Played
from ..sampled.random_bits import FRESH, mix_all, word_keys
from ..sampled.sampler import DEFAULT_SAMPLES, add_paired, in_order
from ..sampled.tally import Tally, evaluation_of
from .dosing import Workspace
from .infection import State
from .pasts import WeighedPasts, separate_parts
from .playing import NO_WEIGHTS, Watch, blank_state, play_futures
from .routes import Routes
from .strategy import Strategy
from .world import World

# The purpose of the samples, beside those of `random_bits`.
_PASTS = 4
_PASTS_A_SAMPLE = 4
# Pasts times parts of the network.
_MOST_WEIGHTS = 8_000_000
# However late it is, this many outbreaks are drawn if people and contacts are at most this many,
# or fewer where a case is contagious for long.
_SAMPLES_DESPITE_CLOCK, _QUICK_TO_SAMPLE = 200, 100_000
# People times samples in a block, at first and at most.
_FIRST_WORK, _MOST_WORK = 4000, 400_000
_NO_BITS = np.empty((0, 0), np.uint64)


class Scene(NamedTuple):
    """All that playing an outbreak from today needs."""

    world: World
    course: Course
    situation: Situation

    @classmethod
    def of(cls, question: Question) -> "Scene":
        return cls(World.asked_in(question), question.disease.course, question.situation)

    def reporting(self, first_step: int) -> Floats:
        """A row for each step of the past, with its `KNOWN_BY_TODAY` and `LATER_REPORTS`."""
        course, steps = self.course, np.arange(first_step, 1)
        known = course.reported_by_today(steps)
        padded = np.append(known, np.zeros(course.mean_incubation + len(course.contagiousness) + 1))
        from_onset = np.correlate(padded[1 + course.mean_incubation :], course.contagiousness)
        return np.column_stack([known, from_onset[: len(steps)] / course.total_contagiousness])


class DatedTally(Tally):
    """`step_sums` adds up the steps at which each person falls; earlier than today counts as 0."""

    def __init__(self, world: World, traced: bool) -> None:
        super().__init__(len(world.strengths))
        self.step_sums = np.zeros(len(world.strengths), np.int64)
        self.routes = Routes(world, traced)
        self.doses = 0

    @property
    def mean_steps(self) -> Floats:
        return np.where(self.cases > 0, self.step_sums / np.maximum(self.cases, 1), np.nan)

    def evaluation(self, outbreak: Outbreak, without: Tally | None = None) -> Evaluation:
        evaluation = evaluation_of(self, outbreak, without)
        steps = pd.Series(self.mean_steps, evaluation.risk.index, name="step")
        return replace(evaluation, mean_step=steps, mean_doses=self.doses / self.infected.count)

    def likelier_outcome(self, outbreak: Outbreak, doses: Doses) -> Outcome:
        """Each person's likelier fate, and who infected them in these very outbreaks."""
        likely = self.cases >= LIKELY * self.infected.count
        steps = np.where(likely, np.rint(self.mean_steps), NEVER).astype(np.int32)
        origins = self.routes.origins(
            outbreak.network.whole_groups, self.cases, self.infected.count
        )
        return Outcome(outbreak, doses, steps, origins)


class DatedSampler:
    def __init__(self, scene: Scene, question: Question) -> None:
        self.scene, self.weights, self.seed = scene, question.problem.weights, question.search.seed
        # How many outbreaks the forecast is to have. It also decides how many pasts are weighed.
        self.samples = question.search.samples or DEFAULT_SAMPLES
        self.workers = usable_threads(question.search.threads)
        self._reporting = scene.reporting(scene.situation.first_step)
        self._supply = question.problem.supply
        self._scratch = threading.local()
        self._pasts: WeighedPasts | None = None
        self._part_of = separate_parts(*scene)
        self._parts = int(self._part_of.max(initial=0)) + 1
        self._unweighed = bool(self._reporting[:, 0].any())
        entries = len(self.weights) + len(scene.world.heads) + len(scene.world.member_sums)
        quick = entries * max(len(scene.course.contagiousness) - 3, 1) <= _QUICK_TO_SAMPLE
        self._fewest = _SAMPLES_DESPITE_CLOCK if quick else 1

    @property
    def tempered(self) -> bool:
        return self._pasts is not None and self._pasts.tempered

    def tally(
        self,
        strategies: Sequence[Strategy],
        samples: int,
        purpose: int = FRESH,
        clock: Clock | None = None,
        *,
        trace: bool = False,
    ) -> list[DatedTally]:
        """A tally for each strategy. With a clock, of as many samples as there is time for."""
        clock = clock or Clock()
        if self._unweighed:
            self._pasts, self._unweighed = self._weigh_pasts(clock.share(0.3)), False
        tallies = [DatedTally(self.scene.world, trace) for _ in strategies]

        def play(strategy: Strategy, keys: tuple[Bits, Bits]) -> tuple[Any, ...]:
            traces = tallies[0].routes.blank_traces(len(keys[1]))
            return (*self._play(strategy, *keys, traces), traces)

        blocks = self._keys(samples, purpose, clock)
        for results in in_order(
            lambda keys: [play(t, keys) for t in strategies], blocks, self.workers
        ):
            plays = []
            for tally, result in zip(tallies, results, strict=True):
                new_cases, cases, steps, lost, doses, wasted, traces = result
                tally.step_sums += steps
                tally.routes.add(*traces)
                tally.doses += doses
                plays.append((Played(_NO_BITS, cases, new_cases, wasted, len(new_cases) - 1), lost))
            add_paired(tallies, plays, len(lost))
        if self._pasts is not None:
            for tally in tallies:
                # Samples that share a past are not independent.
                tally.infected.inflation = 1 + tally.infected.count / self._pasts.effective
        return tallies

    def _play(
        self,
        strategy: Strategy,
        pasts: Bits,
        futures: Bits,
        traces: tuple[Ints, Ints],
        past_weights: Floats = NO_WEIGHTS,
    ) -> tuple[Any, ...]:
        given = *self.scene, self._reporting, strategy, *self._memory(), pasts, futures
        return play_futures(*given, Watch.to_the_end(), self.weights, *traces, past_weights)

    def _memory(self) -> tuple[State, Workspace]:
        if not hasattr(self._scratch, "held"):
            situation, teams = self.scene.situation, self._supply.teams
            workspace = Workspace.blank(situation, len(teams.names) if teams else 1)
            self._scratch.held = blank_state(situation, self._part_of), workspace
        held: tuple[State, Workspace] = self._scratch.held
        return held

    def _blocks(self, samples: int, fewest: int, clock: Clock) -> Iterator[tuple[int, int]]:
        """Small at first, so that a short time limit is kept."""
        first, work = 0, _FIRST_WORK
        while first < samples and (first < fewest or not clock.expired):
            count = min(max(work // len(self.weights), 1), samples - first)
            yield first, count
            first += count
            work = min(2 * work, _MOST_WORK, max(int(min(clock.remaining, 9) * 1e6), _FIRST_WORK))

    def _keys(self, samples: int, purpose: int, clock: Clock) -> Iterator[tuple[Bits, Bits]]:
        fewest = self._fewest if purpose == FRESH else 1
        for first, count in self._blocks(samples, fewest, clock):
            futures = mix_all(word_keys(self.seed, purpose, first, count))
            if self._pasts is None:
                yield self._in_every_part(mix_all(futures)), futures
            else:
                yield self._pasts.drawn_for(futures), futures

    def _in_every_part(self, keys: Bits) -> Bits:
        """Random draws are by person, so parts that share a key are still independent."""
        return keys[:, None].repeat(self._parts, axis=1)

    def _weigh_pasts(self, clock: Clock) -> WeighedPasts | None:
        """None if all pasts are equally likely."""
        no_doses = Strategy.giving(Doses.of(), self._supply)
        no_traces = Routes(self.scene.world, traced=False).blank_traces(0)

        def weigh(block: tuple[int, int]) -> tuple[Bits, Floats]:
            keys = mix_all(word_keys(self.seed, _PASTS, *block))
            weights = np.empty((len(keys), self._parts))
            self._play(no_doses, self._in_every_part(keys), keys, no_traces, weights)
            return keys, weights

        wanted = min(_PASTS_A_SAMPLE * self.samples, _MOST_WEIGHTS // self._parts)
        blocks = self._blocks(wanted, _PASTS_A_SAMPLE * self._fewest, clock)
        weighed = in_order(weigh, blocks, self.workers)
        keys, logs = (np.concatenate(column) for column in zip(*weighed, strict=True))
        return WeighedPasts.of(keys, logs) if np.ptp(logs, axis=0).max() >= 1e-9 else None
