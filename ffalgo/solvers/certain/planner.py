"""Planning for the one outbreak in which every contact transmits and every dose works."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from ...methods import RULE_NAMED, Method
from ...model.arrays import NEVER, Ints, Mask, no_positions, positions_of
from ...model.clock import Clock
from ...model.doses import Doses
from ...model.outcome import Outcome
from ...model.plan import Plan, Status, Stopped
from ...model.problem import Problem
from ...spread.certain import play, replay
from ..proofs.bounds import quick_bound
from ..search.baselines import follow, ranking
from ..search.planner import Planner
from ..search.search import Search
from ..structure.pruning import prune
from .warm_start import earlier_doses, gain_by_change, issued_list, settled_doses

# Held back from the time limit for pruning and replaying the result.
_CLOSING_SECONDS_PER_ARC = 6e-8
_SMALL_SHARE = 1e-3


class CertainPlanner(Planner):
    name, purpose = "certain", "for a certain outbreak"

    def begin(self, method: Method, clock: Clock) -> Search:
        problem, settings = self.problem, self.settings
        self._hopeless = _hopeless_targets(problem)
        closing = 0.01 + _CLOSING_SECONDS_PER_ARC * len(problem.network.arcs.heads)
        self._search = Search(
            self.problem_to_search(),
            Clock(clock.deadline - min(closing, clock.remaining / 4)),
            method=method.name,
            seed=settings.seed,
            iterations=settings.iterations,
            threads=settings.threads,
            earlier=earlier_doses(problem, settings.warm_start),
            issued=issued_list(problem, settings.warm_start),
        )
        return self._search

    def problem_to_search(self) -> Problem:
        hopeless = self._hopeless
        return self.problem.without_targets(hopeless) if len(hopeless) else self.problem

    def run(self, solver: Callable[[Any], None]) -> None:
        search = self._search
        if search.problem.at_stake.any():
            search.tighten(quick_bound(search.problem, search.clock.share(0.1)))
            solver(search)
        else:
            search.tighten(search.offer(Doses.of(), search.method).cost)

    def conclude(self, method: Method, clock: Clock, stopped: Stopped) -> Plan:
        search = self._search
        if (settled := settled_doses(self.problem, self.settings.warm_start)) is not None:
            # The search was still needed, for the bound.
            entry = search.judge(settled, "warm-start")
            search.best = search.best if entry.rank.missed else entry
        return _describe(self.problem, search, method, self._hopeless, stopped)

    def compare(self, plan: Plan) -> pd.DataFrame:
        problem, outbreak = self.problem, self.problem.outbreak
        strategies = {"plan": Doses.from_schedule(problem.network, plan.schedule)}
        for name in RULE_NAMED:
            order = ranking(outbreak, name, self.settings.seed)
            strategies[name] = follow(problem, name, order, problem.supply)
        rows = []
        for name, doses in strategies.items():
            infected_step = play(outbreak, doses)
            outcome = Outcome(outbreak, doses, infected_step)
            rows.append(
                {
                    "strategy": name,
                    "value": value_of(problem, problem.lost(infected_step), outcome.fell),
                    "infected": outcome.num_infected,
                    "averted": int((outbreak.unchecked < NEVER).sum()) - outcome.num_infected,
                    "doses": len(doses),
                    "curve": outcome.curve,
                }
            )
            if problem.must_save is not None:
                rows[-1]["must_save_lost"] = int((problem.must_save & outcome.fell).sum())
        return pd.DataFrame(rows)


def _hopeless_targets(problem: Problem) -> Ints:
    """Targets that no budget would save."""
    if not problem.must_save_all or problem.outbreak.eligible[problem.targets].all():
        return no_positions()
    return positions_of(problem.targets & (play(problem.outbreak, problem.all_out) < NEVER))


def _describe(
    problem: Problem, search: Search, method: Method, hopeless: Ints, stopped: Stopped
) -> Plan:
    outbreak = problem.outbreak
    doses = prune(search.problem, search.doses)
    outcome = replay(outbreak, doses)
    unchecked = Outcome(outbreak, Doses.of(), outbreak.unchecked)
    fell = outcome.fell & problem.targets
    lost = float(problem.weights.sum(where=fell))
    cost = {"min_budget": doses.busiest_step, "min_doses": len(doses)}.get(problem.objective, lost)

    status: Status
    over_budget = problem.supply.first_excess(doses.steps) is not None
    if len(hopeless) or search.infeasible:
        status = "infeasible"
    elif problem.must_save_all and lost:
        status = "unknown"
    elif over_budget:
        status = "over-budget"
    else:
        status = "optimal" if search.proven else "feasible"

    value = value_of(problem, cost, fell)
    found_by = search.best.method if search.best else "none"
    return Plan(
        objective=problem.objective,
        model=outbreak.model,
        schedule=doses.to_schedule(problem.network),
        value=value,
        bound=value if status == "optimal" else problem.value_of(search.bound),
        status=status,
        budget=doses.busiest_step,
        averted=unchecked.num_infected - outcome.num_infected,
        method=found_by if method.name == "auto" else method.name,
        guarantee=guarantee_of(method, status, stopped),
        seconds=0.0,
        stopped=stopped,
        outcome=outcome,
        unchecked=unchecked,
        unsavable=problem.network.ids_at(positions_of(fell) if search.infeasible else hopeless),
        gain_over_warm_start=gain_by_change(search, doses),
    )


def value_of(problem: Problem, cost: float, fell: Mask) -> float:
    """The total less the loss would round away a saving that is far smaller than both."""
    if problem.objective != "max_save" or problem.value_of(cost) >= _SMALL_SHARE * cost:
        return problem.value_of(cost)
    saved = float(problem.weights.sum(where=~fell))
    return round(saved) if problem.whole_costs else saved


def guarantee_of(method: Method, status: Status, stopped: Stopped) -> str:
    if method.name in ("auto", "exact"):
        return "proven optimal" if status == "optimal" else "within the bound"
    return method.guarantee if stopped == "finished" else "none: stopped before the end"
