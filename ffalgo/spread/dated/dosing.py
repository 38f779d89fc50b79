"""One step's doses in a sampled outbreak. Whatever the strategy, they keep to the supply."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import NEVER, Floats, Ints
from ...model.course import Course
from ...model.kernels import inner_kernel
from ...model.situation import Situation
from .infection import DOSE_KEY, IMMUNE, State
from .pressure import Pressures, under_pressure
from .random_draws import WILLING, WORKS, draw
from .strategy import Limits, Queue, Strategy
from .world import World

# Places in `Campaign.totals`. The last two are how far the schedule and the old cases are passed.
VISITS, WASTED, _PLANNED, _RECENT = range(4)


class Campaign(NamedTuple):
    """The doses of one outbreak so far: who was offered one, in `visited`, and at which step.

    `places` left at this step and doses `given` are by team, with a last entry for all together.
    `passed` is each team's place in the queue.
    """

    visited: Ints
    visit_steps: Ints
    totals: Ints
    places: Ints
    given: Ints
    passed: Ints


class Candidates(NamedTuple):
    """The people under pressure, by their place in `Pressures.listed`, and a heap of the places."""

    scores: Floats
    tiers: Ints
    heap: Ints


class Workspace(NamedTuple):
    pressures: Pressures
    candidates: Candidates
    campaign: Campaign

    @classmethod
    def blank(cls, situation: Situation, teams: int) -> "Workspace":
        size = len(situation.immune)
        listed, tiers, heap, visited, visit_steps = np.empty((5, size), np.int32)
        counts = (np.zeros(length, np.int64) for length in (4, teams + 1, teams + 1, teams))
        return cls(
            Pressures(situation.eligible.copy(), np.zeros(size), listed),
            Candidates(np.empty(size), tiers, heap),
            Campaign(visited, visit_steps, *counts),
        )


@inner_kernel
def begin_campaign(campaign: Campaign, queue: Queue) -> None:
    for place in range(len(campaign.totals)):
        campaign.totals[place] = 0
    for team in range(len(campaign.passed)):
        campaign.given[team], campaign.passed[team] = 0, queue.first_of_team[team]
    campaign.given[-1] = 0


@inner_kernel
def give_doses(
    world: World, course: Course, strategy: Strategy, state: State, workspace: Workspace, step: int
) -> None:
    """The schedule's doses, then the strategy's own: by tier, and in a tier by score."""
    pressures, (scores, tiers, heap), campaign = workspace
    limits, queue, eligible = strategy.limits, strategy.queue, pressures.eligible
    totals, places, given = campaign.totals, campaign.places, campaign.given
    for team in range(len(places)):
        places[team] = limits.budgets[team, min(step, limits.budgets.shape[1]) - 1]
    while totals[_PLANNED] < len(strategy.nodes) and strategy.steps[totals[_PLANNED]] <= step:
        person = strategy.nodes[totals[_PLANNED]]
        totals[_PLANNED] += 1
        team, next_up = _entry(limits.team_of, person), _next_in_queue(queue, campaign, pressures)
        if (
            min(places[team], places[-1]) > 0
            and min(limits.stocks[team] - given[team], limits.stocks[-1] - given[-1]) > 0
            and (step < strategy.follows_from or eligible[person])
            and (next_up < 0 or _entry(limits.tier_of, person) <= _entry(limits.tier_of, next_up))
        ):
            _offer(course, limits, state, pressures, campaign, person, step)
    if step < strategy.follows_from:
        return
    too_old = step - len(strategy.own) - course.report_delay
    while totals[_RECENT] < state.total[0] and state.onset[state.cases[totals[_RECENT]]] < too_old:
        totals[_RECENT] += 1
    for place in range(totals[_RECENT], state.total[0]):
        if state.known[state.cases[place]] <= step:
            eligible[state.cases[place]] = False
    of_teams = 0
    for team in range(len(places)):
        places[team] = min(places[team], limits.stocks[team] - given[team], len(eligible))
        of_teams += places[team]
    places[-1] = min(places[-1], of_teams - places[-1])
    if places[-1] <= 0:
        return
    fade = strategy.fading**step
    count = under_pressure(world, strategy, state, pressures, step, totals[_RECENT], places[-1])
    for place in range(count):
        person = pressures.listed[place]
        pressure = 1.0 if strategy.ring else pressures.pressure[person]
        scores[place] = (
            strategy.value[person] * pressure + _standing(strategy.standing, person) * fade
        )
        tiers[place], heap[place] = _entry(limits.tier_of, person), place
        pressures.pressure[person] = 0
    for place in range(count // 2 - 1, -1, -1):
        _sift_down(workspace.candidates, place, count)
    while places[-1]:
        person = _next_in_queue(queue, campaign, pressures)
        lead = 1.0
        if count and person >= 0:
            lead = float(_entry(limits.tier_of, person) - tiers[heap[0]]) or (
                scores[heap[0]] - _standing(strategy.standing, person) * fade
            )
        if count and lead >= 0:
            person, count = pressures.listed[heap[0]], count - 1
            heap[0] = heap[count]
            _sift_down(workspace.candidates, 0, count)
        elif person < 0:
            break
        if eligible[person] and places[_entry(limits.team_of, person)] > 0:
            _offer(course, limits, state, pressures, campaign, person, step)


@inner_kernel
def _entry(by_person: Ints, person: int) -> int:
    return by_person[person] if len(by_person) else 0


@inner_kernel
def _standing(scores: Floats, person: int) -> float:
    return scores[person] if len(scores) else 0.0


@inner_kernel
def _next_in_queue(queue: Queue, campaign: Campaign, pressures: Pressures) -> int:
    """The first who still waits and whose team has a place left, or -1."""
    first = NEVER
    for team in range(len(campaign.passed)):
        place = campaign.passed[team]
        while place < NEVER and not pressures.eligible[queue.people[place]]:
            place = queue.next_of_team[place]
        campaign.passed[team] = place
        if campaign.places[team] > 0:
            first = min(first, place)
    return queue.people[first] if first < NEVER else -1


@inner_kernel
def _sift_down(candidates: Candidates, at: int, count: int) -> None:
    """The heap's top has the first tier, then the highest score, then the first place."""
    scores, tiers, heap = candidates
    while True:
        top = at
        for child in range(2 * at + 1, min(2 * at + 3, count)):
            one, other = heap[child], heap[top]
            lead = float(tiers[other] - tiers[one]) or scores[one] - scores[other]
            if lead > 0 or (lead == 0 and one < other):
                top = child
        if top == at:
            return
        heap[at], heap[top], at = heap[top], heap[at], top


@inner_kernel
def _offer(
    course: Course,
    limits: Limits,
    state: State,
    pressures: Pressures,
    campaign: Campaign,
    person: int,
    step: int,
) -> None:
    totals, team = campaign.totals, _entry(limits.team_of, person)
    pressures.eligible[person] = False
    campaign.visited[totals[VISITS]], campaign.visit_steps[totals[VISITS]] = person, step
    totals[VISITS] += 1
    campaign.places[team] -= 1
    campaign.places[-1] -= 1
    if draw(state.keys[DOSE_KEY], person, WILLING) < course.uptake:
        campaign.given[team] += 1
        campaign.given[-1] += 1
        if (
            step <= state.onset[person] < NEVER
            and step <= state.infected_at[person] + course.post_exposure
            and draw(state.keys[DOSE_KEY], person, WORKS) < course.late_efficacy
        ):
            # They stay in the list of cases, where everything passes over the immune.
            state.onset[person], state.known[person] = IMMUNE, NEVER
        totals[WASTED] += IMMUNE < state.onset[person] < NEVER
        due = step + course.protection_delay
        state.protected_from[person] = min(state.protected_from[person], due)
