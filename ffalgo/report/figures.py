"""A plan's figures, typed. A run stores them under these very names.

Counts are of people unless a name says otherwise. Under uncertainty they are means of sampled
outbreaks, and `Spread` says how well they are known. A group that does not apply is None.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from datetime import date, datetime
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar

from ..model.supply_kinds import Budget, summed_by_step
from ..model.timetable import Timetable
from .words import Words

# What the objective counts.
Unit = Literal["people", "targets", "weight"]

_Group = TypeVar("_Group")


@dataclass(frozen=True, kw_only=True)
class Asked:
    """What the plan was asked for. The budget and the stock are those before any recorded dose."""

    objective: str
    model: str
    people: int
    contacts: int
    sources: int
    uncertain: bool
    has_targets: bool
    weighted: bool
    budget_by_step: Sequence[int] | None
    targets: int = 0
    total_weight: float | None = None
    outbreak_model: str | None = None
    outbreak_model_reason: str | None = None
    adaptive: bool | None = None
    stock: int | None = None
    doses_recorded: int | None = None
    doses_recorded_today: int | None = None
    start_date: date | None = None
    step_days: int | None = None
    # With `step_length`. A step has `step_seconds`, or else `step_days` if it is of whole days.
    start_time: datetime | None = None
    step_seconds: int | None = None
    # How many people were to be saved first.
    must_save: int | None = None
    # With teams. The other two are there if each has its own stock: what is left of it now, and
    # the step that takes its last dose at the full budget, or 0 if none within a year does.
    team_names: Sequence[str] | None = None
    team_stocks_left: Sequence[int] | None = None
    team_last_steps: Sequence[int] | None = None
    # See `Words`.
    words: Sequence[str] | None = None
    words_kept: Sequence[str] | None = None

    @property
    def timetable(self) -> Timetable | None:
        return Timetable.from_record(vars(self))

    @property
    def unit(self) -> Unit:
        return unit_of(self.has_targets, self.weighted)

    @property
    def must_save_all(self) -> bool:
        return self.objective in ("min-budget", "min-doses")


@dataclass(frozen=True, kw_only=True)
class Found:
    """What the search found: see `Plan`. `doses` is the length of the schedule."""

    method: str
    status: str
    stopped: str
    budget: int
    doses: int
    guarantee: str = ""
    plan_seconds: float = 0.0
    unsavable: Sequence[str] = ()
    samples: int | None = None
    doses_today: int | None = None
    firm_steps: int | None = None
    gain_over_warm_start: float | None = None


@dataclass(frozen=True, kw_only=True)
class Counts:
    """What the plan comes to. `value` and `bound` are in the unit of the objective."""

    infected: float
    saved: float
    infected_without: float
    averted: float
    value: float | None
    bound: float | None
    targets_lost: float | None = None
    weight_lost: float | None = None
    must_save_lost: int | None = None
    expected_doses: float | None = None
    # See `SupplyCosts`. They are in the unit of the objective.
    priority_cost: float | None = None
    teams_cost: float | None = None
    infected_on_all_pairs: float | None = None


@dataclass(frozen=True, kw_only=True)
class Spread:
    """9 in 10 outbreaks lie in the `outbreak` range. The 95% `interval` is that of the mean."""

    mean_infected: float
    outbreak_low: int
    outbreak_high: int
    interval_low: float
    interval_high: float
    wasted_doses: float


@dataclass(frozen=True, kw_only=True)
class Stressed:
    """The table of `stress` by column, and each dose's cost in the order of the schedule."""

    stress_troubles: Sequence[str]
    stress_infected: Sequence[float]
    stress_low: Sequence[int]
    stress_high: Sequence[int]
    stress_samples: Sequence[int]
    doses_tried: int
    dose_costs: Sequence[int]
    # With targets or weights, the same in the unit of the objective.
    stress_lost: Sequence[float] | None = None
    stress_lost_low: Sequence[float] | None = None
    stress_lost_high: Sequence[float] | None = None
    dose_losses: Sequence[float] | None = None


@dataclass(frozen=True, kw_only=True)
class Lists:
    """The doses, then the reserves, in order of step. The reasons can name people."""

    dose_ids: Sequence[str] = ()
    dose_steps: Sequence[int] = ()
    dose_reasons: Sequence[str] | None = None
    reserve_ids: Sequence[str] | None = None
    reserve_steps: Sequence[int] | None = None
    reserve_reasons: Sequence[str] | None = None
    dose_teams: Sequence[str] | None = None
    reserve_teams: Sequence[str] | None = None


@dataclass(frozen=True, kw_only=True)
class Notes:
    """Sentences to read with the figures. A run passes them to Prefect, less any names."""

    cautions: Sequence[str] | None = None
    advice: Sequence[str] | None = None
    supply_notes: Sequence[str] | None = None
    left_out: Sequence[str] | None = None
    assumptions: Sequence[str] | None = None
    weak_points: Sequence[str] | None = None
    fragile: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Changes:
    """How the doses differ from those of the run before."""

    doses_added: int
    doses_dropped: int
    doses_moved: int
    doses_given: int = 0
    todays_list: str | None = None


@dataclass(frozen=True, kw_only=True)
class NewCases:
    """The cases that a team will see, by first day of symptoms. See `ffalgo.Forecast`.

    The `daily` lists begin on `daily_from`; that of the cases ends before step 1. The `total`
    lists begin at step 1, and count from it. All are with the plan, unless they say `without`.
    The `week` lists are the track record: see `track_record.Week`.
    """

    daily_from: date
    daily_cases: Sequence[int]
    daily_mean: Sequence[float]
    daily_low: Sequence[int]
    daily_high: Sequence[int]
    daily_without: Sequence[float]
    total_mean: Sequence[float]
    total_low: Sequence[int]
    total_high: Sequence[int]
    total_without: float
    total_without_low: int
    total_without_high: int
    days_before_symptoms: int
    days_to_report: int
    growing: float | None = None
    new_case_assumptions: Sequence[str] = ()
    week_first_days: Sequence[str] = ()
    week_cases: Sequence[int] = ()
    week_medians: Sequence[int] = ()
    week_lows: Sequence[int] = ()
    week_highs: Sequence[int] = ()
    week_as_last: Sequence[int] = ()


@dataclass(frozen=True, kw_only=True)
class ByGroup:
    """How things stand in each group of the scenario's `group_by`, those with most cases first."""

    group_names: Sequence[str]
    group_people: Sequence[int]
    group_cases: Sequence[int]
    group_doses: Sequence[int]
    group_refusals: Sequence[int]


@dataclass(frozen=True, kw_only=True)
class Baseline:
    """What a usual rule achieves. It is `as_good` as the plan only if the samples show that."""

    strategy: str
    value: float | None
    infected: float | None
    averted: float | None
    doses: float | None
    plan_doses: float | None
    curve: Sequence[float]
    as_good: bool
    cannot_tell: bool


class Dose(NamedTuple):
    step: int
    date: date | None
    id: str
    reason: str | None
    team: str | None = None


@dataclass(frozen=True)
class Figures:
    """With too few sampled outbreaks there is no forecast, and so no `counts` and no `spread`."""

    asked: Asked
    found: Found
    counts: Counts | None
    spread: Spread | None
    stressed: Stressed | None
    lists: Lists
    notes: Notes
    changes: Changes | None = None
    new_cases: NewCases | None = None
    by_group: ByGroup | None = None

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Figures":
        """From the properties of a stored run."""

        def group(kind: type[_Group]) -> _Group:
            given = {each.name: _native(record.get(each.name)) for each in fields(kind)}  # type: ignore[arg-type]
            return kind(**_without_blanks(kind, given))

        def optional(kind: type[_Group]) -> _Group | None:
            return None if record.get(fields(kind)[0].name) is None else group(kind)  # type: ignore[arg-type]

        maybe = optional(Counts), optional(Spread), optional(Stressed)
        more = optional(Changes), optional(NewCases), optional(ByGroup)
        return cls(group(Asked), group(Found), *maybe, group(Lists), group(Notes), *more)

    def to_record(self) -> dict[str, Any]:
        """Flat, as a run's node and the JSON of the commands have them."""
        groups = filter(None, (getattr(self, each.name) for each in fields(self)))
        records = (_without_blanks(type(group), vars(group)) for group in groups)
        return {name: value for record in records for name, value in record.items()}

    @cached_property
    def words(self) -> Words:
        return Words.from_record(vars(self.asked))

    def doses(self) -> list[Dose]:
        lists = self.lists
        return self._listed(lists.dose_ids, lists.dose_steps, lists.dose_reasons, lists.dose_teams)

    def reserves(self) -> list[Dose]:
        ids, steps = self.lists.reserve_ids or (), self.lists.reserve_steps or ()
        return self._listed(ids, steps, self.lists.reserve_reasons, self.lists.reserve_teams)

    def _listed(
        self,
        ids: Sequence[str],
        steps: Sequence[int],
        reasons: Sequence[str] | None,
        teams: Sequence[str] | None,
    ) -> list[Dose]:
        timetable, say, blanks = self.asked.timetable, self.words.say, [""] * len(ids)
        rows = zip(ids, steps, reasons or blanks, teams or blanks, strict=True)
        return [
            Dose(
                step,
                timetable.at(step) if timetable else None,
                person,
                say(reason) or None,
                team or None,
            )
            for person, step, reason, team in rows
        ]


def unit_of(has_targets: bool, weighted: bool) -> Unit:
    return "weight" if weighted else "targets" if has_targets else "people"


def storable(value: float | None) -> int | float | None:
    """A whole number as an integer, and None for one that is missing or infinite."""
    if value is None or not math.isfinite(value):
        return None
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else float(value)


def by_step(budget: Budget | None) -> list[int] | None:
    """For all teams together."""
    if budget is None:
        return None
    if not isinstance(budget, Mapping):
        return [budget] if isinstance(budget, int) else list(budget)
    return summed_by_step([by_step(each) or [0] for each in budget.values()])


def _without_blanks(kind: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """None stays only in a field that has no default."""
    required = {each.name for each in fields(kind) if each.default is MISSING}
    return {name: each for name, each in values.items() if each is not None or name in required}


def _native(value: Any) -> Any:
    return value.to_native() if hasattr(value, "to_native") else value
