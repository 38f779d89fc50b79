"""The settings of a scenario: which network, who is ill, what to plan, and when to run."""

import re
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from ffalgo.methods import OBJECTIVES
from ffalgo.model.kinds import DAY, START, STEP_LENGTH, one_of
from ffalgo.model.settings import (
    BY_SETTING,
    Options,
    PlanOptions,
    UncertaintyOptions,
    dates_given,
    settings_of,
    uncertainty_given,
)
from ffalgo.model.supply_kinds import by_team_name
from ffalgo.model.timetable import Timetable
from ffalgo.readers.window import parse_duration
from ffalgo.report.words import Words
from ffalgo.store.labels import checked_name
from ffalgo.store.selection_keys import Name, Settings
from ffalgo.store.settings import NetworkSettings, OutbreakSettings, Wanted, keys_for, spelling_of
from ffalgo.store.time_zones import machine_zone, today_in

Count = Annotated[int, Field(ge=0, le=2**31 - 1, strict=True)]
Positive = Annotated[int, Field(ge=1, le=2**31 - 1, strict=True)]
ByStep = Count | Annotated[list[Count], Field(min_length=1)]

_WORD = r"[^\W\d_]+([ '-][^\W\d_]+)*"
_CRON_NAMES = {"@hourly": "0 * * * *", "@daily": "0 0 * * *", "@weekly": "0 0 * * 0"}


class PlanSettings(keys_for(PlanOptions)):  # type: ignore[misc]
    objective: str = "max-save"
    """What the plan aims at: `"max-save"`, `"min-burn"`, `"min-budget"` or `"min-doses"`."""
    budget: ByStep | dict[str, ByStep] | None = None
    """How many doses can be given in one step. Or a list by step, whose last entry repeats: `[0, 0,
    5]`. With `teams`, also a table: `{ North = 6, South = 4 }`. Leave it out for `min-budget`."""
    teams: Name | None = None
    """The property with the team that doses each person. `budget` and `stock` can then be given for
    each team. It is only for adaptive plans."""
    step_length: str | None = None
    """How long one step lasts, such as `"1h"` or `"15m"`. Steps then have times, and by default
    step 1 is the step that is under way. It is not for the dated model."""
    start_date: datetime | date | Literal["today"] | None = None
    """The date of step 1, when the first doses are given: `2026-03-31` or `"today"`. A plan that
    uses dates starts today by default. With `step_length`, also a time: `"2026-03-31 09:00"`,
    `"2026-03-31 09:00 Europe/Paris"` or `"now"`."""
    step_days: Annotated[Positive, Field(le=366)] = 1
    """How many days one step lasts. It needs a `start_date`."""

    @field_validator("objective")
    @classmethod
    def _known_objective(cls, word: str) -> str:
        choices = [name.replace("_", "-") for name in OBJECTIVES]
        return str(one_of(choices).check(spelling_of(word), "objective"))

    @field_validator("budget")
    @classmethod
    def _each_team_once(cls, budget: object) -> object:
        return by_team_name(budget, "budget") if isinstance(budget, dict) else budget

    @field_validator("step_length", mode="before")
    @classmethod
    def _length_as_text(cls, given: object) -> str | None:
        if given is None:
            return None
        length = STEP_LENGTH.check(given, "step_length")
        return given if isinstance(given, str) else f"{length.total_seconds():.0f}s"

    @field_validator("start_date", mode="before")
    @classmethod
    def _calendar_date(cls, given: object, info: ValidationInfo) -> object:
        if given is None:
            return None
        if given in ("today", "now") or info.data.get("step_length"):
            return START.check(given, "start_date")
        try:
            day = given if isinstance(given, date) else date.fromisoformat(str(given))
        except ValueError:
            timed = ' A time of day needs a step_length, such as "1h".' * (":" in str(given))
            raise ValueError(f'write it as 2026-03-31 or "today", not {given!r}.{timed}') from None
        return DAY.check(day, "start_date")

    def timetable(self, start: object, zone: str | None = None) -> Timetable | None:
        """These steps, from `start` on."""
        length = STEP_LENGTH.check(self.step_length, "step_length") if self.step_length else None
        days = self.step_days if "step_days" in self.model_fields_set else None
        return Timetable.of(start, days, length, zone)

    @model_validator(mode="after")
    def _budget_fits_objective(self) -> Self:
        if self.objective == "min-budget" and self.budget is not None:
            raise ValueError("min-budget finds the budget itself. Remove budget.")
        if self.objective != "min-budget" and self.budget is None:
            raise ValueError(f"{self.objective} needs a budget, the doses a step: budget = 3.")
        for key in ("budget", "stock"):
            if isinstance(getattr(self, key), dict) and self.teams is None:
                raise ValueError(
                    f"{key} is given by team, so name the property that holds each person's team: "
                    'teams = "village".'
                )
        if self.step_length:
            self.timetable(None)  # refuses a step_days that contradicts it
        elif self.start_date is None and self.step_days != 1:
            raise ValueError('step_days needs a start_date, such as "today".')
        return self


class UncertaintySettings(keys_for(UncertaintyOptions)):  # type: ignore[misc]
    pass


class ScheduleSettings(Settings):
    cron: str | None = None
    """When to run, as minute, hour, day, month and weekday. `"30 5 * * *"` is daily at 05:30.
    `"@hourly"`, `"@daily"` and `"@weekly"` work too."""
    interval: timedelta | None = None
    """The time between runs, in place of `cron`: `"90m"`, `"6h"` or `"1 day"`."""
    timezone: str = "UTC"
    """The time zone of the schedule and of `"today"`, such as `"Europe/Paris"`."""

    @field_validator("cron")
    @classmethod
    def _valid_cron(cls, line: str) -> str:
        example = '"30 5 * * *" is daily at 05:30.'
        line = " ".join(_CRON_NAMES.get(line.strip(), line).split())
        # Tools disagree on whether a sixth field, for seconds, comes first or last.
        if len(line.split()) != 5:
            raise ValueError(f"{line!r} must have five fields. {example}")
        try:
            next(CronSim(line, datetime(2000, 1, 1)))
        except (CronSimError, StopIteration) as error:
            raise ValueError(f"{str(error) or 'No day fits'} in {line!r}. {example}") from None
        return line

    @field_validator("interval", mode="before")
    @classmethod
    def _duration(cls, given: Any) -> timedelta:
        seconds = given.total_seconds() if isinstance(given, timedelta) else parse_duration(given)
        if not 1 <= seconds <= 10 * 366 * 86400:
            raise ValueError('give between a second and ten years, such as "6h" or "1 day".')
        return timedelta(seconds=seconds)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f'{name!r} is not a time zone such as "Europe/Paris".') from None
        return name

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.cron is None) == (self.interval is None):
            raise ValueError("give either cron or interval.")
        return self


class HistorySettings(Settings):
    keep: Positive = 30
    """How many complete runs stay in the database. As many failed runs and sweeps stay too."""


class ReportSettings(Settings):
    """Each run writes its situation report into `folder`."""

    folder: Path
    """Where each run writes its situation report."""
    names: bool = False
    """Whether the report also has today's list, with people's ids."""

    @field_validator("folder")
    @classmethod
    def _beside_the_scenario(cls, folder: Path, info: ValidationInfo) -> Path:
        return Path((info.context or {}).get("folder", "")) / folder.expanduser()


class ResultSettings(Settings):
    fail_if_targets_lost: Annotated[bool, Field(strict=True)] = False
    """Whether a run fails, after its plan is stored, if the plan does not save everyone in
    `targets` and `must_save`."""
    index: Annotated[bool, Field(strict=True)] = False
    """Whether Neo4j keeps an index on each property that a run writes on people."""


def _plain_word(word: str) -> str:
    """Only letters, so that no page, file or terminal can take it for anything but text."""
    if len(word := " ".join(word.split())) > 40 or not re.fullmatch(_WORD, word):
        raise ValueError(f'give a word or a few, in letters, such as "machine", not {word!r:.60}.')
    return word


Word = Annotated[str, AfterValidator(_plain_word)] | None


class WordsSettings(Settings):
    """Each key is the word that it replaces wherever results are shown."""

    person: Word = None
    """What the network is made of, such as `"machine"`."""
    people: Word = None
    """The plural of `person`, if it is not regular."""
    dose: Word = None
    """What protects one of them, such as `"patch"`."""
    doses: Word = None
    """The plural of `dose`, if it is not regular."""
    vaccinate: Word = None
    """The verb for giving a dose. By default the word for `dose`, or else `"protect"`."""
    vaccinated: Word = None
    """That verb's form in "is vaccinated", if it is not regular."""
    vaccinating: Word = None
    """That verb's form in "is vaccinating", if it is not regular."""
    infection: Word = None
    """What spreads, such as `"compromise"`."""
    infections: Word = None
    """The plural of `infection`, if it is not regular."""
    infect: Word = None
    """The verb for passing it on. By default the word for `infection`, or else `"affect"`."""
    infected: Word = None
    """That verb's form in "is infected", if it is not regular."""
    infecting: Word = None
    """That verb's form in "is infecting", if it is not regular."""
    case: Word = None
    """One that is infected at the start. By default, like `"compromised machine"`."""
    cases: Word = None
    """The plural of `case`, if it is not regular."""


class Scenario(Settings):
    name: str
    network: NetworkSettings = NetworkSettings()
    outbreak: OutbreakSettings
    plan: PlanSettings
    uncertainty: UncertaintySettings = UncertaintySettings()
    schedule: ScheduleSettings | None = None
    history: HistorySettings = HistorySettings()
    report: ReportSettings | None = None
    results: ResultSettings = ResultSettings()
    words: WordsSettings | None = None

    @field_validator("name")
    @classmethod
    def _usable_name(cls, name: str) -> str:
        return checked_name(name)

    @model_validator(mode="after")
    def _targets_fit_objective(self) -> Self:
        if self.plan.objective in ("min-budget", "min-doses") and self.outbreak.targets is None:
            raise ValueError(
                f"{self.plan.objective} needs the people who must be saved. "
                "Set targets under [outbreak]."
            )
        names_someone = self.outbreak.targets or self.outbreak.must_save
        if self.results.fail_if_targets_lost and not names_someone:
            raise ValueError(
                "fail_if_targets_lost needs the people who must be saved. "
                "Set targets or must_save under [outbreak]."
            )
        return self

    @model_validator(mode="after")
    def _start_exists(self) -> Self:
        self.timetable()
        return self

    def options(self) -> dict[str, Any]:
        """The planners' keywords, but for those by person, which are read with the network."""
        given = {
            name: value
            for table in (self.outbreak, self.plan, self.uncertainty)
            for name, value in table
            if value is not None
            and (setting := settings_of(Options).get(name))
            and not setting.kind.by_person
        }
        if self.plan.step_length:
            del given["step_days"]
        return given | {"start_date": steps.start} if (steps := self.timetable()) else given

    def wording(self) -> Words:
        given = self.words.model_dump(exclude_none=True) if self.words else {}
        return Words(tuple(given.items()))

    @property
    def dated(self) -> bool:
        """Whether it plans from the situation as it is, day by day."""
        return bool(dates_given(dict([*self.outbreak, *self.plan, *self.uncertainty])))

    @property
    def can_use_dates(self) -> bool:
        """Whether its model has a place for the dates of recorded doses and cases."""
        spreads = self.plan.model == "spreading" or self.uncertainty.vaccine_speed
        undated = spreads or self.plan.step_length
        return self.dated or bool(uncertainty_given(self.options()) and not undated)

    def contact_details(self) -> Wanted:
        """What its model needs of each contact. Times cost the most to read."""
        chance, r0 = self.uncertainty.transmission, self.uncertainty.r0
        given = dict([*self.outbreak, *self.plan, *self.uncertainty])
        by_setting = any(given.get(name) is not None for name in BY_SETTING)
        wanted = Wanted(groups=self.dated, last_contact=self.dated, by_setting=by_setting)
        if isinstance(chance, dict):
            duration = chance["duration"]
            return replace(wanted, properties=[duration], times=True, duration=duration)
        return replace(
            wanted,
            properties=[chance] if isinstance(chance, str) else [],
            if_any=["duration"] if r0 and chance is None and not by_setting else [],
            times=self.dated or bool(r0),
        )

    def timetable(self) -> Timetable | None:
        """When the steps begin, if the scenario says so."""
        return self.plan.timetable(self.plan.start_date, self.time_zone())

    def first_date(self) -> date | None:
        """The date of step 1, if the scenario gives one."""
        return steps.first_day if (steps := self.timetable()) else None

    def planning_day(self) -> date:
        """The date of step 1, which is today if the scenario gives none."""
        return self.first_date() or self.today()

    def today(self) -> date:
        return today_in(self.time_zone())

    def time_zone(self) -> str:
        """The schedule's, or else this machine's."""
        return self.schedule.timezone if self.schedule else machine_zone()
