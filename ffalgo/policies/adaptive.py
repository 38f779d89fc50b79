"""Today's list, for a team that plans again each morning.

The score makes the list. If time allows, other lists are tried against it in *rollouts*: sampled
outbreaks in which a team gives the list, and then goes on by the score.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..methods import RULE_NAMED, Rule
from ..model.arrays import NEVER, Ints, mask_of, positions_of
from ..model.clock import Clock
from ..model.doses import Doses
from ..model.question import Question
from ..model.situation import Situation
from ..model.supply import Supply
from ..solvers.search.issued_list import IssuedList
from ..spread.dated.sampler import Scene
from ..spread.dated.strategy import Strategy
from ..spread.dated.trials import Policy
from ..spread.sampled.random_bits import CHOOSING
from .planner import DatedPlanner
from .rules import in_order_today, schedule_of, strategy_following
from .scores import PROVISIONAL_STEPS, best_list, highest
from .what_ifs import WhatIfs

# Someone on an earlier list keeps their place unless another's score is this much higher.
_CLEAR_LEAD = 1.1
# People times outbreaks that rollouts may play, for each second of the time limit. A limit on
# work, unlike one on time, gives the same list on any machine.
_WORK_A_SECOND = 250_000
# Two lists for today differ by a fraction of a case, and a firebreak by far more.
_ROLLOUTS_FOR_LISTS, _ROLLOUTS_FOR_FIREBREAKS, _MOST_ROLLOUTS = 500, 50, 8000
# Another list replaces the score's only if it gains this many standard errors.
_STANDARD_ERRORS = 3
_SECONDS_FOR_FIREBREAKS = 0.5
# With a greater share of unseen contact than this, no firebreak holds.
_MOST_UNSEEN_FOR_FIREBREAKS = 0.15
# The last place on the list is tried with each of so many who are next in line.
_SWAPS = 6


class AdaptivePlanner(DatedPlanner):
    name, purpose = "adaptive", "day by day"

    def strategy_for(self, doses: Doses, method: str, firm_steps: int = 1) -> Strategy:
        """It gives the doses of the firm steps, and fills later places by the method's own rule."""
        rule = RULE_NAMED.get(method)
        strategy = self.strategy_following(rule) if rule else self._by_score
        return strategy.beginning_with(doses.where(doses.steps <= firm_steps))

    def keeping(self, issued: IssuedList) -> Doses:
        kept = super().keeping(issued)
        return self.scores.schedule(self.problem.supply, kept.nodes[kept.steps == 1])

    def strategy_following(self, rule: Rule) -> Strategy:
        return strategy_following(rule, self.question)

    def what_ifs(self) -> WhatIfs:
        return WhatIfs.of(self.problem.supply, self._under)

    def _under(self, supply: Supply) -> tuple[Ints, Strategy]:
        """Today's list, and the strategy, that this method would have with another supply."""
        other = AdaptivePlanner(
            replace(self.question, problem=replace(self.problem, supply=supply)), self.scene
        )
        other.scores, other.method, other.issued = self.scores, self.method, self.issued
        (baseline if self.method in RULE_NAMED else by_score)(other)
        return other.doses.nodes[other.doses.steps == 1], other.strategy_for(
            other.doses, self.method
        )

    @cached_property
    def _by_score(self) -> Strategy:
        return self.scores.strategy(self.problem.supply)


def baseline(planner: AdaptivePlanner) -> None:
    planner.doses = schedule_of(RULE_NAMED[planner.method], planner.question, PROVISIONAL_STEPS)
    planner.source = planner.method


def by_score(planner: AdaptivePlanner) -> None:
    supply, scores = planner.problem.supply, planner.scores.at(1)
    if planner.issued is not None:
        scores[planner.issued.nodes] *= _CLEAR_LEAD
    today = best_list(scores, planner.scene.situation.eligible, supply)
    planner.doses, planner.source = planner.scores.schedule(supply, today), "greedy"


def with_rollouts(planner: AdaptivePlanner) -> None:
    """The score's list, unless a firebreak or another list does clearly better."""
    by_score(planner)
    if len(planner.question.transmission.groups.hazards):
        # Many members are alike, and chance alone would choose among them.
        return
    outbreaks = _WORK_A_SECOND * planner.limit / planner.problem.network.num_nodes
    if (
        planner.question.unseen.share <= _MOST_UNSEEN_FOR_FIREBREAKS
        and not planner.problem.supply.has_rules
        and planner.limit >= _SECONDS_FOR_FIREBREAKS
        and outbreaks >= 4 * _ROLLOUTS_FOR_FIREBREAKS
        and _try_out(planner, _firebreaks(planner), outbreaks, _ROLLOUTS_FOR_FIREBREAKS)
    ):
        return
    if outbreaks >= 2 * _ROLLOUTS_FOR_LISTS:
        others = [(doses, 1) for doses in _other_lists(planner)]
        _try_out(planner, others, outbreaks, _ROLLOUTS_FOR_LISTS)


def planner_policy(history: Question) -> Policy:
    """The planner in a backtest. It tries lists out only if `time_limit` gives a morning time."""
    scene, limit = Scene.of(history), history.search.time_limit
    method = AdaptivePlanner(history, scene).method_named("auto")

    def todays_list(situation: Situation, supply: Supply) -> Ints:
        is_case = mask_of(situation.cases, len(situation.immune))
        dosed = (situation.protected_from < NEVER) & ~is_case
        outbreak = replace(
            history.problem.outbreak,
            sources=situation.cases,
            vaccinated=positions_of(dosed),
            protected=situation.immune | dosed,
            eligible=situation.eligible,
        )
        problem = replace(history.problem, outbreak=outbreak, supply=supply)
        today = replace(history, problem=problem, situation=situation)
        planner = AdaptivePlanner(today, scene._replace(situation=situation))
        planner.dose_steps = 1
        planner.begin(method, Clock() if limit is None else Clock.lasting(limit))
        (by_score if limit is None else with_rollouts)(planner)
        return planner.doses.where(planner.doses.steps == 1).nodes

    return todays_list


def _try_out(
    planner: AdaptivePlanner, rivals: list[tuple[Doses, int]], outbreaks: float, fewest: int
) -> bool:
    """Adopt the rival schedule, with its firm steps, that clearly beats the planner's, if any."""
    samples = int(min(outbreaks / (len(rivals) + 1), _MOST_ROLLOUTS))
    if not rivals or samples < fewest:
        return False
    strategies = [
        planner.strategy_for(doses, "auto", firm) for doses, firm in [(planner.doses, 1), *rivals]
    ]
    _, *tallies = planner.sampler.tally(strategies, samples, CHOOSING, planner.search.clock)
    behind = [tally.lost_behind for tally in tallies]
    at_worst = [each.value + _STANDARD_ERRORS * each.standard_error for each in behind]
    if behind[0].count <= 20 or min(at_worst) >= -1e-9:
        return False
    planner.doses, planner.firm_steps = rivals[int(np.argmin(at_worst))]
    planner.source = "local-search"
    return True


def _firebreaks(planner: AdaptivePlanner) -> list[tuple[Doses, int]]:
    """The best schedule that is fixed in advance, and its first steps. All their doses are firm."""
    from .undated import search_undated

    clock = planner.search.clock.share(0.6)
    if not (found := search_undated(planner.question, planner.scores, clock)):
        return []
    last = int(found.doses.steps.max(initial=0))
    parts = (
        found.doses.where(found.doses.steps <= end) for end in {min(3, last), min(8, last), last}
    )
    return [(doses, int(doses.steps.max(initial=1))) for doses in parts]


def _other_lists(planner: AdaptivePlanner) -> list[Doses]:
    scores, listed = planner.scores, planner.doses.nodes[planner.doses.steps == 1]
    supply, eligible = planner.problem.supply, planner.scene.situation.eligible
    waiting = eligible & ~mask_of(listed, len(scores.value))
    next_in_line = highest(scores.at(1), waiting, _SWAPS if len(listed) else 0)
    # If the supply's rules forbid a swap, the last of the list keeps their place.
    orders = [np.insert(listed, -1, person) for person in next_in_line]
    orders += [in_order_today(RULE_NAMED[name], planner.question) for name in ("ring", "degree")]
    lists = [supply.take(order, eligible)[: len(listed)] for order in orders]
    distinct = {frozenset(each.tolist()): each for each in lists}
    distinct.pop(frozenset(listed.tolist()), None)
    others = [scores.schedule(supply, each) for each in distinct.values()]
    return others if planner.issued is None else [*others, planner.keeping(planner.issued)]
