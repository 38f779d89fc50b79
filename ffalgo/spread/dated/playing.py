"""Whole sampled outbreaks: from the first known onset until today, and on to the end."""

from typing import NamedTuple

import numpy as np

from ...model.adjacency import first_above
from ...model.arrays import NEVER, Bits, Floats, Ints
from ...model.course import Course
from ...model.kernels import inner_kernel, kernel
from ...model.situation import Situation
from ..sampled.block import doubled
from .dosing import VISITS, WASTED, Workspace, begin_campaign, give_doses
from .infection import (
    CASE_KEY,
    DOSE_KEY,
    DRIFT,
    FROM_OUTSIDE,
    IMMUNE,
    KNOWN_BY_TODAY,
    LATER_REPORTS,
    LEVEL,
    State,
    infect,
    spread,
)
from .random_draws import draw_factor
from .strategy import Strategy
from .world import World


class Watch(NamedTuple):
    """For a forecast of the cases that will be seen. It ends each outbreak after `last_step`.

    By sample, `levels` says how well the outbreak transmitted until today, `later_levels` how well
    it does at each step from today on, and `from_outside` how many infections a step come from
    outside. `infectors` are unknown cases who infected known ones, or -1, and `infector_onsets`
    their onsets. The others are filled in, with the cases who are not yet known but will be:
    `by_step` counts them by sample and by their step of symptoms, from `first_step` to `last_step`.
    `by_person` counts those whose symptoms begin at step 1 or later.
    """

    first_step: int
    last_step: int
    levels: Floats
    later_levels: Floats
    from_outside: Floats
    infectors: Ints
    infector_onsets: Ints
    by_step: Ints
    by_person: Ints

    @classmethod
    def to_the_end(cls) -> "Watch":
        """Watches nothing."""
        nothing, no_rows = np.empty(0), np.empty((0, 0), np.int32)
        return cls(
            0,
            NEVER,
            nothing,
            np.empty((0, 0)),
            nothing,
            no_rows,
            no_rows,
            no_rows,
            np.empty(0, np.int32),
        )


NO_WEIGHTS = np.empty((0, 0))


def blank_state(situation: Situation, part_of: Ints) -> State:
    size, parts = len(situation.immune), part_of.max(initial=0) + 1
    isolated = np.full(size, NEVER, np.int32)
    isolated[situation.cases] = situation.isolated
    return State(
        np.where(situation.immune, np.int32(IMMUNE), np.int32(NEVER)),
        np.empty(size, np.int32),
        np.empty(size, np.int32),
        isolated,
        situation.protected_from.copy(),
        np.empty(size, np.int32),
        np.zeros(1, np.int64),
        np.zeros(3, np.uint64),
        np.array([0, 0, 0, 1, 1, 0], np.float64),
        np.empty(size, np.int32),
        part_of,
        np.empty(size, np.int32),
        np.zeros(parts, np.uint64),
        np.zeros(parts),
    )


@inner_kernel
def _play_past(
    world: World,
    course: Course,
    situation: Situation,
    reporting: Floats,
    state: State,
    keys: Bits,
    watch: Watch,
    sample: int,
) -> int:
    """Play up to step 0. See `Scene.reporting` for the rows, and `spread` for the result."""
    for case in state.cases[: state.total[0]]:
        state.onset[case] = NEVER
    state.total[0] = 0
    for part in range(len(keys)):
        state.past_keys[part], state.log_weights[part] = keys[part], 0
    state.numbers[KNOWN_BY_TODAY] = 0
    state.numbers[DRIFT] = 1
    for case, onset in zip(situation.cases, situation.onsets):  # noqa: B905
        state.lineage[case] = state.part_of[case]
        state.keys[CASE_KEY] = keys[state.part_of[case]]
        infect(course, state, case, 0)
        state.known[case], state.infected_at[case] = 0, -NEVER
        if onset != NEVER:
            state.onset[case] = onset
    if len(watch.levels):
        state.numbers[LEVEL] = watch.levels[sample]
        state.numbers[FROM_OUTSIDE] = watch.from_outside[sample]
        for place, case in enumerate(watch.infectors[sample]):
            if case >= 0 and state.onset[case] == NEVER:
                infect(course, state, case, -NEVER)
                state.onset[case], state.known[case] = watch.infector_onsets[sample, place], NEVER
                state.lineage[case] = 0
    active = 0
    for place in range(len(reporting)):
        state.numbers[KNOWN_BY_TODAY] = reporting[place, 0]
        state.numbers[LATER_REPORTS] = reporting[place, 1]
        active = spread(world, course, state, situation.today, place + 1 - len(reporting), active)
    state.numbers[KNOWN_BY_TODAY] = 0
    return active


@kernel
def play_futures(
    world: World,
    course: Course,
    situation: Situation,
    reporting: Floats,
    strategy: Strategy,
    state: State,
    workspace: Workspace,
    pasts: Bits,
    futures: Bits,
    watch: Watch,
    weights: Floats,
    by_arc: Ints,
    infectors: Ints,
    past_weights: Floats,
) -> tuple[Ints, Ints, Ints, Floats, int, int]:
    """Play an outbreak for each of `futures`. Unless they are empty, `by_arc` counts the infections
    along each arc, and `infectors` gets, by sample and person, the infector where there is no arc.
    If `past_weights` has rows, only the pasts are played, and it gets the logarithm of each part's
    weight. A kernel of its own for that would compile most of this one a second time.

    Gives the new cases by step and sample; by person, the infections and the sum of their steps;
    each sample's loss; and the doses given and wasted in all.
    """
    size, samples = len(weights), len(futures)
    new_cases, lost = np.zeros((32, samples), np.int32), np.zeros(samples)
    cases, step_sums = np.zeros(size, np.int64), np.zeros(size, np.int64)
    eligible, campaign = workspace.pressures.eligible, workspace.campaign
    last_step = doses = wasted = 0
    for sample in range(samples):
        active = _play_past(
            world, course, situation, reporting, state, pasts[sample], watch, sample
        )
        if len(past_weights):
            for part in range(pasts.shape[1]):
                past_weights[sample, part] = state.log_weights[part]
            continue
        state.keys[DOSE_KEY] = state.keys[CASE_KEY] = futures[sample]
        state.numbers[DRIFT] = draw_factor(futures[sample], world.drift)
        begin_campaign(campaign, strategy.queue)
        step = 0
        while step < watch.last_step and (active < state.total[0] or len(watch.levels)):
            if len(watch.levels):
                state.numbers[LEVEL] = watch.later_levels[sample, step]
            step += 1
            give_doses(world, course, strategy, state, workspace, step)
            active = spread(world, course, state, situation.today, step, active)
        for place, case in enumerate(state.cases[: state.total[0]]):
            eligible[case] = situation.eligible[case]
            if state.onset[case] == IMMUNE:
                continue
            symptoms = state.onset[case] + course.days_before_symptoms
            is_new = place >= len(situation.cases) and state.known[case] < NEVER
            if len(watch.levels) and is_new and watch.first_step <= symptoms <= watch.last_step:
                watch.by_step[sample, symptoms - watch.first_step] += 1
                watch.by_person[case] += symptoms >= 1
            step = max(state.infected_at[case], 0)
            while step >= len(new_cases):
                new_cases = doubled(new_cases)
            new_cases[step, sample] += 1
            last_step = max(last_step, step)
            step_sums[case] += step
            cases[case] += 1
            lost[sample] += weights[case]
            if place >= len(situation.cases) and len(by_arc) + len(infectors):
                infector = state.infector[case]
                end = world.starts[infector + 1]
                arc = first_above(world.heads, world.starts[infector], end, case - 1)
                if arc < end and world.heads[arc] == case:
                    by_arc[arc] += 1
                elif len(infectors):
                    infectors[sample, case] = infector
        for person in campaign.visited[: campaign.totals[VISITS]]:
            eligible[person] = situation.eligible[person]
            state.protected_from[person] = situation.protected_from[person]
        doses, wasted = doses + campaign.given[-1], wasted + campaign.totals[WASTED]
    return new_cases[: last_step + 1], cases, step_sums, lost, doses, wasted
