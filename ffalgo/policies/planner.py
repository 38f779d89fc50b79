"""From the situation as it is to a plan, and to the forecast of a team that acts on it."""

from abc import abstractmethod
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods import BASELINES, Method, Rule
from ..model.arrays import Floats, Ints, Mask
from ..model.clock import Clock
from ..model.doses import Doses, MarkedSchedule
from ..model.evaluation import FEWEST_SAMPLES, Evaluation
from ..model.plan import Plan, Stopped
from ..model.question import Question
from ..model.supply import earlier_alike
from ..model.supply_rules import check_rules
from ..solvers.certain.warm_start import issued_list, settled_doses
from ..solvers.sampled.estimates import SECONDS_AFTER_INTERRUPT, comparison_of, estimated_plan
from ..solvers.sampled.reserves import reserves_wanted
from ..solvers.search.issued_list import IssuedList
from ..solvers.search.planner import Planner
from ..solvers.search.search import Search
from ..spread.cautions import cautions_about
from ..spread.dated.sampler import DatedSampler, DatedTally, Scene
from ..spread.dated.strategy import Strategy
from .reasons import reasons_for
from .rules import rules_for
from .scores import PROVISIONAL_STEPS, Scores, highest
from .what_ifs import WhatIfs


class DatedPlanner(Planner):
    """Its solvers set `doses`, and say in `source` which method chose them."""

    dose_steps = PROVISIONAL_STEPS

    def __init__(self, question: Question, scene: Scene | None = None) -> None:
        """A backtest gives the `scene`, so that it need not be built anew each morning."""
        super().__init__(question)
        self.scene = scene or Scene.of(question)
        self.doses, self.source, self.firm_steps = Doses.of(), "none", 1

    @cached_property
    def sampler(self) -> DatedSampler:
        return DatedSampler(self.scene, self.question)

    @cached_property
    def scores(self) -> Scores:
        return Scores.of(self.question, self.scene, self.dose_steps)

    @abstractmethod
    def strategy_for(self, doses: Doses, method: str, firm_steps: int = 1) -> Strategy:
        """What a team does that is handed this schedule, which `method` made."""

    @abstractmethod
    def strategy_following(self, rule: Rule) -> Strategy: ...

    def what_ifs(self) -> WhatIfs:
        """Only an adaptive plan can have rules whose cost is to be measured."""
        return WhatIfs(self.problem.supply)

    def keeping(self, issued: IssuedList) -> Doses:
        """The schedule, had today's list stayed as it was."""
        return issued.before(self.doses, self.problem.supply).within(self.problem.supply)

    def begin(self, method: Method, clock: Clock) -> Search:
        self.method, self.limit = method.name, self.settings.time_limit or method.seconds
        self.search = Search(self.problem, clock.share(0.6), method=method.name)
        self.issued = issued_list(self.problem, self.settings.warm_start)
        return self.search

    def run(self, solver: Callable[[Any], None]) -> None:
        earlier = self.settings.warm_start
        if earlier is not None and (settled := settled_doses(self.problem, earlier)) is not None:
            with suppress(InputError):
                check_rules(self.problem.supply, settled, self.problem.outbreak)
                self.doses, self.source, self.firm_steps = settled, "warm-start", earlier.firm_steps
                return
        solver(self)

    def conclude(self, method: Method, clock: Clock, stopped: Stopped) -> Plan:
        problem, outbreak, doses = self.problem, self.problem.outbreak, self.doses
        strategies = [self.strategy_for(doses, method.name, self.firm_steps)]
        strategies.append(Strategy.giving(Doses.of(), problem.supply))
        what_ifs = self.what_ifs()
        strategies += what_ifs.strategies
        if self.issued is not None and self.issued.dropped(doses):
            strategies.append(self.strategy_for(self.keeping(self.issued), method.name))
        sampler, tallies = self.sampler, None
        if stopped != "interrupted":
            with suppress(KeyboardInterrupt):
                reserves, reasons = self._reserves_and_reasons()
                last = self.clock_for_samples(clock.share(0.75))
                tallies = sampler.tally(strategies, sampler.samples, clock=last, trace=True)
        if tallies is None:
            stopped, last = "interrupted", Clock.lasting(SECONDS_AFTER_INTERRUPT)
            reserves, reasons = Doses.of(), {}
            tallies = sampler.tally(strategies, sampler.samples, clock=last, trace=True)
        planned, without, *others = tallies
        if_kept = others[len(what_ifs.strategies) :]
        gain = max([tally.lost_behind.value for tally in if_kept], default=0.0)
        schedule = doses.to_schedule(problem.network)
        if self.firm_steps > 1:
            schedule = MarkedSchedule(schedule, firm_steps=self.firm_steps)
        plan = estimated_plan(
            self.question,
            method,
            self.source,
            stopped,
            (planned, without),
            schedule=schedule,
            outcome=planned.likelier_outcome(outbreak, doses),
            unchecked=without.likelier_outcome(outbreak, Doses.of()),
            evaluation=self._evaluation(planned, without),
            reserves=reserves,
            reasons=reasons,
            gain=gain if gain > 0 else None,
        )
        measured = (
            others[: len(what_ifs.strategies)] if planned.infected.count >= FEWEST_SAMPLES else []
        )
        teams = self._teams_of(np.append(doses.nodes, reserves.nodes))
        return replace(plan, teams=teams, supply_costs=what_ifs.costs(planned, measured))

    def evaluate(self, doses: Doses, firm_steps: int, clock: Clock) -> Evaluation:
        strategy = self.strategy_for(doses, self.settings.method, firm_steps)
        (tally,) = self.sampler.tally([strategy], self.sampler.samples, clock=clock)
        return self._evaluation(tally)

    def compare(self, plan: Plan) -> pd.DataFrame:
        doses = Doses.from_schedule(self.problem.network, plan.schedule)
        strategies = {"plan": self.strategy_for(doses, plan.method, plan.firm_steps)}
        strategies |= {
            name: self.strategy_following(rule) for name, rule in rules_for(self.question).items()
        }
        played = self.sampler.tally([*strategies.values()], self.samples_to_compare(plan))
        tallies = dict(zip(strategies, played, strict=True))
        given = {name: tally.doses / tally.infected.count for name, tally in tallies.items()}
        return comparison_of(self.problem, tallies, given)

    def _reserves_and_reasons(self) -> tuple[Doses, dict[Hashable, str]]:
        doses, free = self.doses, self.scene.situation.eligible.copy()
        nodes, steps = [doses.nodes[:0]], [doses.steps[:0]]
        for step in np.unique(doses.steps):
            free[listed := doses.nodes[doses.steps == step]] = False
            nodes.append(self._reserves(listed, self.scores.at(min(step, self.dose_steps)), free))
            steps.append(np.full(len(nodes[-1]), step, np.int32))
        reserves = Doses(np.concatenate(nodes), np.concatenate(steps))
        today = doses.nodes[doses.steps == 1], reserves.nodes[reserves.steps == 1]
        return reserves, reasons_for(*today, self.scores, self.question, self._chosen_by())

    def _reserves(self, listed: Ints, scores: Floats, free: Mask) -> Ints:
        """Each team that has people on the list gets its own."""
        supply, teams = self.problem.supply, self.problem.supply.teams
        wanted = reserves_wanted(len(listed))
        queue = supply.queue(highest(scores, free, None if supply.has_rules else wanted), free)
        if teams is None:
            return queue[:wanted]
        by_team = np.array([count and reserves_wanted(count) for count in teams.counts(listed)])
        team = teams.of_person[queue]
        return queue[earlier_alike(team) < by_team[team]]

    def _teams_of(self, people: Ints) -> dict[Hashable, str]:
        if (teams := self.problem.supply.teams) is None:
            return {}
        names = [teams.names[team] for team in teams.of_person[people]]
        return dict(zip(self.problem.network.ids_at(people), names, strict=True))

    def _chosen_by(self) -> str:
        """Why the doses of step 1 are not simply those with the highest scores."""
        if self.source in BASELINES:
            return f'the rule "{self.source}" chose the doses'
        if self.source == "warm-start" or (self.source == "greedy" and self.issued is not None):
            return "the doses stay with those who were on the earlier list"
        return "these doses did better together in sampled outbreaks"

    def _evaluation(self, tally: DatedTally, without: DatedTally | None = None) -> Evaluation:
        cautions = cautions_about(self.question, tally.infected.count, self.sampler.tempered)
        return replace(tally.evaluation(self.problem.outbreak, without), cautions=cautions)
