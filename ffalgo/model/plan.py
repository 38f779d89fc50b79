"""What a planner returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import pandas as pd

from ..errors import name_some
from .doses import firm_steps_of
from .evaluation import Evaluation
from .outcome import Outcome

if TYPE_CHECKING:
    from .question import Question

OutbreakModel = Literal["certain", "sampled", "dated"]
Status = Literal["optimal", "feasible", "over-budget", "infeasible", "unknown"]
Stopped = Literal["finished", "time-limit", "iteration-limit", "interrupted"]


class Cost(NamedTuple):
    """How much worse a rule makes `Plan.value` on average, with the 95% interval of that mean.

    Below 0, the rule gains.
    """

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class SupplyCosts:
    """What the supply's rules cost, measured on the outbreaks of the plan's own forecast.

    priority: against a free choice of people.
    spared_first: how many fewer of those who go first are infected than with a free choice.
    teams: against teams who pool their doses.
    spare_today: by team, the doses that it would hand over today if they did. Below 0, it would
        receive them.
    """

    priority: Cost | None = None
    spared_first: float | None = None
    teams: Cost | None = None
    spare_today: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan:
    """A schedule, what it achieves when replayed, and how far from the best it can be.

    schedule: `(id, step)` pairs in order of step. In the certain model each is needed: without
        it, a target who is now saved would be infected.
    value: the weight of targets saved or infected, the budget, or the number of doses.
    bound: no plan within the budget has a better value than this; proven. With `must_save`, no
        plan that saves as many of those.
    status: "optimal" and "infeasible" are proven. "unknown" means that no plan was found that
        saves every target, and "over-budget" that a bi-criteria method used more doses.
    budget: the most doses in one step.
    averted: infections prevented, against doing nothing.
    unsavable: for an infeasible problem, the targets that no plan saves. Where each could be
        saved but not all together, those whom this plan gives up. With `must_save`, those of them
        whom this plan loses.
    method, guarantee: the algorithm that found the schedule, and what it promises.
    stopped: why the planner returned.
    outcome, unchecked: each person's fate with the plan, and with no doses. In the dated model it
        is the likelier fate: infected at a risk of a half or more. In the sampled model it is the
        fate if every contact transmits, which is no forecast.
    evaluation: under uncertainty, the plan's result on fresh sampled outbreaks.
    reserves: under uncertainty, `(id, step)` pairs: whom to turn to at that step, in order, when
        someone on the schedule refuses or cannot be found.
    reasons: for an adaptive plan, why each person of step 1 and its reserves was chosen.
    teams: with `teams`, the team of each person in `schedule` and `reserves`.
    supply_costs: with `priority` or `teams`, what each of them costs.
    gain_over_warm_start: if step 1 differs from that of `warm_start`, how much better `value` is
        than with it kept.
    assumptions: the model in sentences.
    outbreak_model, outbreak_model_reason: "certain", "sampled" or "dated", and a sentence that says
        which keywords chose it. `model` says whether the vaccine spreads.
    """

    objective: str
    model: str
    schedule: list[tuple[Hashable, int]]
    value: float
    bound: float
    status: Status
    budget: int
    averted: float
    method: str
    guarantee: str
    seconds: float
    stopped: Stopped
    outcome: Outcome
    unchecked: Outcome
    unsavable: list[Hashable] = field(default_factory=list)
    evaluation: Evaluation | None = None
    reserves: list[tuple[Hashable, int]] = field(default_factory=list)
    reasons: dict[Hashable, str] = field(default_factory=dict)
    gain_over_warm_start: float | None = None
    assumptions: list[str] = field(default_factory=list)
    outbreak_model: OutbreakModel = "certain"
    outbreak_model_reason: str = ""
    _question: "Question | None" = None
    teams: dict[Hashable, str] = field(default_factory=dict)
    supply_costs: SupplyCosts | None = None

    @property
    def firm_steps(self) -> int:
        """An adaptive plan's forecast gives the listed doses up to this step, then plans again.

        It is 1 unless the plan is a firebreak that takes several steps to close.
        """
        return firm_steps_of(self.schedule)

    def time_of(self, step: int) -> date | None:
        """When a step begins: a time with `step_length`, a date with `start_date`, or else None."""
        timetable = self._question.timetable if self._question else None
        return timetable.at(step) if timetable else None

    def to_frame(self) -> pd.DataFrame:
        """One row a person: id, status, reason, dose_step, infected_step, infector.

        With `step_length`, dose_time and infected_time say when those steps begin.
        """
        table = self.outcome.to_frame()
        if isinstance(start := self.time_of(1), datetime):
            for event in ("dose", "infected"):
                steps = table[f"{event}_step"]
                times = {step: self.time_of(step) for step in steps.dropna().unique()}
                moments = pd.to_datetime(steps.astype(object).map(times), utc=True)
                table[f"{event}_time"] = moments.dt.tz_convert(start.tzinfo)
        return table

    def plot(self) -> Any:
        """A Plotly figure of infections by step, with the plan and without."""
        from ..report.plotting import curve_figure

        if self.evaluation is None:
            return curve_figure(self.outcome.curve, self.unchecked.curve)
        curve = self.evaluation.curve
        return curve_figure(
            curve["mean"].tolist(),
            curve["without"].tolist(),
            band=(curve["low"].tolist(), curve["high"].tolist()),
        )

    def __repr__(self) -> str:
        if self.evaluation is not None and not self.evaluation.enough_samples:
            doses = f"{len(self.schedule):,} doses, by {self.method}"
            return f"<Plan {self.objective}: too few samples for a forecast; {doses}>"
        lost = f"; cannot save {name_some(self.unsavable)}" if self.unsavable else ""
        return (
            f"<Plan {self.objective}, {self.status}: value {self.value:,.10g}, "
            f"bound {self.bound:,.10g}, {len(self.schedule):,} doses, by {self.method}{lost}>"
        )


def question_of(plan: Plan) -> "Question | None":
    """What the planner was asked, which is what the plan's figures and its proof are about."""
    return plan._question
