"""The quick score: the risk of infection soon, times what the person would pass on."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats, Ints, Mask, no_positions, positions_of
from ..model.course import Course
from ..model.doses import Doses
from ..model.kernels import kernel
from ..model.network import Network
from ..model.outcome import LIKELY
from ..model.question import Question
from ..model.supply import Supply
from ..spread.dated import fitted
from ..spread.dated.fitted import Foresight
from ..spread.dated.sampler import Scene
from ..spread.dated.strategy import Strategy
from ..spread.dated.world import World
from .outlook import Outlook

PROVISIONAL_STEPS = 7
# Someone is listed for a later step only if this share of their greatest danger is still to come.
_WORTH_LISTING = 0.25
_MOST_AGES = 60
_LEVELS = 2**13
_MOST_STEPS_AHEAD = 100


@dataclass(frozen=True, eq=False)
class Scores:
    """`onward` is the weight of those whom each person would infect; `value` adds their own.

    Members of one group often have equal scores. `by_id` then puts them in the order of their ids.
    """

    scene: Scene
    foresight: Foresight
    outlook: Outlook
    onward: Floats
    value: Floats
    by_id: Floats | None
    fading: float

    @classmethod
    def of(cls, question: Question, scene: Scene, steps: int = PROVISIONAL_STEPS) -> "Scores":
        weights, foresight = question.problem.weights, _foresight(question)
        outlook = Outlook.of(scene, steps, foresight)
        days = scene.course.total_contagiousness * scene.world.step_days
        onward = _passed_on(scene.world, days, outlook.well * weights)
        # Nothing is gained by shielding someone who will be infected by another route.
        spared = outlook.well + scene.world.firmness * (outlook.spared - outlook.well)
        reached = _passed_on(scene.world, days, spared * weights)
        value = weights + foresight.onward_weight * reached
        for _ in range(fitted.ONWARD_GENERATIONS - 1 if np.ptp(weights) else 0):
            reached = _passed_on(scene.world, days, outlook.well * reached)
            reached = fitted.WEIGHT_OF_NEXT_GENERATION * reached
            value += foresight.onward_weight * reached
        by_id = _by_id(question.problem.network) if len(scene.world.group_ties) else None
        lasting = 0.0 if question.disease.named is None else fitted.LASTING_WITH_DISEASE
        fading = lasting ** (1 / scene.course.generation_time)
        return cls(scene, foresight, outlook, onward, value, by_id, fading)

    def at(self, step: int) -> Floats:
        scores: Floats = self.outlook.danger[step - 1] * self.value * self.scene.situation.eligible
        if self.by_id is None:
            return scores
        # The last digits depend on the order in which people were read.
        digits, powers = np.frexp(scores)
        rounded: Floats = np.ldexp(np.rint(digits * _LEVELS) / _LEVELS, powers)
        return rounded * self.by_id

    def schedule(self, supply: Supply, today: Ints | None = None) -> Doses:
        """Each step's highest scores, as things stand. `today` replaces those of step 1."""
        waiting = self.scene.situation.eligible.copy()
        free, danger, lists = waiting.copy(), self.outlook.danger, [no_positions()]
        peak = danger.max(axis=0)
        for step in range(1, len(danger) + 1):
            left = supply.left_at(step, np.concatenate(lists))
            if step > 1:
                # Nobody is listed for a later step who has probably met their danger by then.
                free &= self.outlook.infected < LIKELY
                free &= (danger[step - 1] >= _WORTH_LISTING * peak) | (
                    danger[step - 1] > danger[step - 2]
                )
            if step == 1 and today is not None:
                lists.append(left.take(today, waiting))
            else:
                lists.append(best_list(self.at(step) * free, waiting, left))
            waiting[lists[-1]] = False
        steps = np.repeat(np.arange(len(lists), dtype=np.int32), list(map(len, lists)))
        return Doses(np.concatenate(lists), steps)

    def strategy(self, supply: Supply) -> Strategy:
        """The score as a forecast plays it: quicker, as it looks only two contacts from a case."""
        own, onward = _pressures(self.scene.course, self.foresight)
        today, eligible = self.at(1), self.scene.situation.eligible
        return Strategy.going_down(highest(today, eligible), supply, eligible)._replace(
            value=self.value,
            own=own,
            onward=onward,
            lead=self.scene.course.first_help,
            standing=today,
            fading=self.fading,
        )


def highest(scores: Floats, free: Mask, count: int | None = None) -> Ints:
    """The free people with a score above 0, best first; `count` of them at most."""
    people = positions_of(free & (scores > 0))
    if count is not None and 0 < count < len(people):
        people = people[scores[people] >= np.partition(scores[people], -count)[-count]]
    return people[np.argsort(-scores[people], kind="stable")[:count]]


def best_list(scores: Floats, waiting: Mask, supply: Supply) -> Ints:
    """The list of step 1: the highest scores that the supply allows."""
    return supply.take(
        highest(scores, waiting, None if supply.has_rules else supply.today), waiting
    )


def _foresight(question: Question) -> Foresight:
    disease = question.disease
    if disease.named is None:
        saturation = question.transmission.saturation if question.unseen.measured else 0.0
        both = zip(fitted.WITHOUT_DISEASE, fitted.WHERE_SATURATED, strict=True)
        known, hidden, weight, onward, steps = (a + saturation * (b - a) for a, b in both)
        return Foresight(known, hidden, weight, onward, round(steps))
    usual, generation = fitted.WITH_DISEASE, disease.course.generation_time
    works_late = min(disease.course.late_efficacy / max(disease.course.efficacy, 1e-9), 1)
    urgency = 1 + (fitted.URGENCY_AFTER_EXPOSURE - 1) * works_late**2
    return usual._replace(
        known_discount=usual.known_discount ** (urgency / generation),
        hidden_discount=usual.hidden_discount ** (urgency / generation),
        steps=min(round(usual.steps * generation), _MOST_STEPS_AHEAD),
    )


def _by_id(network: Network) -> Floats:
    """A factor just above 1 for each person, the highest for the first id."""
    factors, size = np.empty(network.num_nodes), network.num_nodes
    factors[network.ids.astype(str).argsort()] = 1 + np.arange(size, 0, -1) / (4 * size * _LEVELS)
    return factors


def _pressures(course: Course, foresight: Foresight) -> tuple[Floats, Floats]:
    """`Strategy.own` and `Strategy.onward`, by the steps since a case's onset.

    The first is the share of the case's contagiousness that a dose of today is in time for. The
    second is the same for those whom the case infects, and who are not yet known.
    """
    table, delay = course.contagiousness, course.first_help
    whole, incubation = course.total_contagiousness, course.mean_incubation
    ages = np.arange(min(2 * len(table) + incubation, _MOST_AGES))
    turns = np.arange(min(len(table), _MOST_AGES))
    infected_at = turns - ages[:, None] + 1
    lead = infected_at[:, :, None] + incubation + turns - delay
    discounts = foresight.hidden_discount ** lead.clip(0) * (lead >= 0)
    in_time = (discounts * table[turns]).sum(axis=2) * table[turns]
    onward = (in_time * (1 - course.reported_by_today(infected_at))).sum(axis=1) / whole**2
    still_to_come = np.append(table[::-1].cumsum()[::-1], 0)
    own = still_to_come[(ages + delay).clip(0, len(table))] / whole
    return own, np.where(onward > 0.02, onward, 0.0)


@kernel
def _along_ties(world: World, weights: Floats) -> Floats:
    sums = np.zeros(len(weights))
    for person in range(len(weights)):
        for arc in range(world.starts[person], world.starts[person + 1]):
            sums[person] += (world.ties[arc + 1] - world.ties[arc]) * weights[world.heads[arc]]
    return sums


def _passed_on(world: World, days: float, weights: Floats) -> Floats:
    passed = along_arcs = _along_ties(world, weights)
    if world.near:
        in_all = np.diff(world.ties[world.starts])
        nearby = _along_ties(world, along_arcs / np.maximum(in_all, 1e-300))
        passed = passed + days * world.near * nearby
    open_to_it = weights * world.susceptibility
    in_groups = world.groups.sums(world.group_ties, open_to_it)
    return (
        passed
        + in_groups
        + days * world.far * world.mixing * float(np.mean(open_to_it * world.mixing))
    )
