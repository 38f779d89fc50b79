"""Sampling the cases that a team will see in the next days.

The outbreaks end with those days, so the work follows the people who are reached. Their pasts are
not weighed. A hidden case makes the reports that did not come less likely, and those that did come
more likely, and weighing only the first would make the forecast too low.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import NEVER, Floats, Ints, mask_of
from ...model.clock import Clock
from ..sampled.random_bits import FRESH, mix_all, word_keys
from ..sampled.sampler import in_order
from . import fitted
from .dosing import Workspace
from .evidence import Evidence
from .playing import NO_WEIGHTS, Watch, blank_state, play_futures
from .routes import Routes
from .sampler import Scene
from .strategy import Strategy

# However late it is, this many outbreaks are drawn.
_FEWEST_SAMPLES, _BLOCK = 200, 100
# The past is played for this many generations of cases. Earlier hidden cases have little effect.
_GENERATIONS_BACK = 4
_MOST_INFECTORS = 500


class NewCases(NamedTuple):
    """`by_step[sample, k]` counts the cases, not known today, whose symptoms begin at step
    `first_step + k`. `by_person` says in how many samples each person is one from step 1 on."""

    first_step: int
    by_step: Ints
    by_person: Ints

    @property
    def if_nothing_changes(self) -> Ints:
        """The rows of `by_step` in which nobody reacts to a fast outbreak."""
        return self.by_step[:: fitted.ONE_UNCHANGED_IN]

    @classmethod
    def of(
        cls,
        scene: Scene,
        evidence: Evidence,
        strategy: Strategy,
        steps: int,
        samples: int,
        seed: int,
        threads: int,
        clock: Clock,
    ) -> "NewCases":
        """Every team that is played with the same seed faces the same outbreaks."""
        world, course, situation = scene
        size, generation = len(situation.immune), course.generation_time
        longest = len(course.incubation) + len(course.contagiousness)
        oldest = -max(round(_GENERATIONS_BACK * generation), longest)
        first_step = 1 + min(course.days_before_symptoms - course.report_delay + 1, 0)
        start = max(situation.first_step - longest * bool(evidence.unexplained.any()), oldest)
        reporting = scene.reporting(start) * (1.0, 0.0)
        has_past = mask_of(situation.cases, size) | (situation.protected_from < NEVER)
        part_of, weights = np.where(has_past, 0, -1).astype(np.int32), np.ones(size)

        def play(first: int) -> Watch:
            count = min(_BLOCK, samples - first)
            rng, keys = np.random.default_rng((seed, first)), word_keys(seed, FRESH, first, count)
            counts = np.zeros((count, steps + 1 - first_step), np.int32), np.zeros(size, np.int32)
            infectors = _unknown_infectors(scene, evidence.unexplained, start, rng, count)
            unchanged = np.arange(first, first + count) % fitted.ONE_UNCHANGED_IN == 0
            levels = evidence.drawn(rng, np.arange(1, steps + 1) / generation, unchanged)
            watch = Watch(first_step, steps, *levels, *infectors, *counts)
            workspace = Workspace.blank(situation, len(strategy.queue.first_of_team))
            memory = blank_state(situation, part_of), workspace
            futures = mix_all(keys)
            given = *scene, reporting, strategy, *memory, mix_all(futures)[:, None], futures, watch
            no_traces = Routes(world, traced=False).blank_traces(count)
            play_futures(*given, weights, *no_traces, NO_WEIGHTS)
            return watch

        firsts = range(0, samples, _BLOCK)
        in_time = (first for first in firsts if first < _FEWEST_SAMPLES or not clock.expired)
        by_step, by_person = [], np.zeros(size, np.int64)
        for watch in in_order(play, in_time, threads):
            by_step.append(watch.by_step)
            by_person += watch.by_person
        return cls(first_step, np.concatenate(by_step), by_person)


def _unknown_infectors(
    scene: Scene, unexplained: Floats, start: int, rng: np.random.Generator, samples: int
) -> tuple[Ints, Ints]:
    """A case whom no known case explains may have a silent one among their contacts."""
    _, course, situation = scene
    (recent,) = np.nonzero((unexplained > 0.01) & (situation.onsets > start))
    recent = recent[-_MOST_INFECTORS:]
    shape = samples, len(recent)
    delays = rng.choice(len(course.incubation), shape, p=course.incubation)
    table = course.contagiousness
    ages = rng.choice(len(table), shape, p=table / table.sum())
    onsets = situation.onsets[recent] - 1 - delays - ages
    infectors = np.empty(shape, np.int32)
    for place, case in enumerate(situation.cases[recent]):
        infectors[:, place] = _contacts_drawn(scene, case, rng, samples)
    has_one = rng.random(shape) < unexplained[recent] * (1 - course.reported)
    has_one &= (onsets >= start) & (situation.protected_from[infectors] == NEVER)
    return np.where(has_one, infectors, np.int32(-1)), onsets.astype(np.int32)


def _contacts_drawn(scene: Scene, case: int, rng: np.random.Generator, count: int) -> Ints:
    """By the strength of the tie. A case with no contact gives -1."""
    world = scene.world
    arcs, groups = slice(*world.starts[case : case + 2]), world.groups.of_person.row(case)
    members = [world.groups.members.row(group) for group in groups]
    contacts = np.concatenate([world.heads[arcs], *members])
    in_groups = world.group_ties[groups].repeat([len(each) for each in members])
    ties = np.append(np.diff(world.ties[arcs.start : arcs.stop + 1]), in_groups).clip(min=0)
    return rng.choice(contacts, count, p=ties / ties.sum()) if ties.any() else np.full(count, -1)
