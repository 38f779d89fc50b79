"""A whole schedule, fixed in advance, for a situation with dates."""

import numpy as np

from ..methods import RULE_NAMED, Rule
from ..model.doses import Doses
from ..model.question import Question
from ..spread.dated.strategy import Strategy
from ..spread.sampled.random_bits import CHOOSING
from ..spread.sampled.sampler import DEFAULT_SAMPLES
from .planner import DatedPlanner
from .rules import rules_for, schedule_of
from .undated import search_undated

_STANDARD_ERRORS = 2
# People times steps that a schedule may look ahead, and the least and most steps.
_LOOKAHEAD, _FEWEST_STEPS, _MOST_STEPS = 10_000_000, 7, 60


class FixedPlanner(DatedPlanner):
    name, purpose = "dated", "under uncertainty"

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        steps = _LOOKAHEAD // self.problem.network.num_nodes
        self.dose_steps = min(max(steps, _FEWEST_STEPS), _MOST_STEPS)

    def strategy_for(self, doses: Doses, method: str = "auto", firm_steps: int = 1) -> Strategy:
        return Strategy.giving(doses, self.problem.supply)

    def strategy_following(self, rule: Rule) -> Strategy:
        return self.strategy_for(self.schedule_of(rule))

    def schedule_of(self, rule: Rule) -> Doses:
        return schedule_of(rule, self.question, self.dose_steps)


def by_score(planner: FixedPlanner) -> None:
    planner.doses, planner.source = planner.scores.schedule(planner.problem.supply), "greedy"


def baseline(planner: FixedPlanner) -> None:
    planner.doses, planner.source = planner.schedule_of(RULE_NAMED[planner.method]), planner.method


def best_of_several(planner: FixedPlanner) -> None:
    """The search for undated outbreaks, the score and the rules, judged with the dates."""
    by_score(planner)
    supply, clock = planner.problem.supply, planner.search.clock
    entries = [(planner.doses, planner.source)]
    if found := search_undated(planner.question, planner.scores, clock.share(0.75)):
        entries.insert(0, (found.doses, found.source))
    for name, rule in rules_for(planner.question).items():
        if rule.order != "nobody" and not (rule.order == "netshield" and clock.expired):
            entries.append((planner.schedule_of(rule), name))
    if (issued := planner.issued) is not None:
        kept = [(issued.before(doses, supply).within(supply), name) for doses, name in entries]
        entries = kept[:2] + entries
    strategies = [planner.strategy_for(doses) for doses, _ in entries]
    tallies = planner.sampler.tally(strategies, DEFAULT_SAMPLES, CHOOSING, clock)
    # The first wins unless another is clearly better: it keeps today's list, or was searched for.
    behind = [tally.lost_behind for tally in tallies[1:]]
    at_worst = [0.0] + [each.value + _STANDARD_ERRORS * each.standard_error for each in behind]
    planner.doses, planner.source = entries[int(np.argmin(at_worst))]
