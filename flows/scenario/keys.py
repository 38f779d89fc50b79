"""The settings of a scenario: which network, who is ill, what to plan, and when to run."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError
from pydantic import Field, ValidationInfo, field_validator, model_validator

from ffalgo.methods import OBJECTIVES
from ffalgo.model.kinds import DAY, one_of
from ffalgo.model.settings import (
    BY_SETTING,
    Options,
    PlanOptions,
    UncertaintyOptions,
    dates_given,
    settings_of,
    uncertainty_given,
)
from ffalgo.readers.window import parse_duration
from ffalgo.store.labels import checked_name
from ffalgo.store.settings import (
    NetworkSettings,
    OutbreakSettings,
    Settings,
    Wanted,
    keys_for,
    spelling_of,
)
from ffalgo.store.time_zones import machine_zone, today_in

Count = Annotated[int, Field(ge=0, le=2**31 - 1, strict=True)]
Positive = Annotated[int, Field(ge=1, le=2**31 - 1, strict=True)]

_CRON_NAMES = {"@hourly": "0 * * * *", "@daily": "0 0 * * *", "@weekly": "0 0 * * 0"}


class PlanSettings(keys_for(PlanOptions)):  # type: ignore[misc]
    objective: str = "max-save"
    """What the plan aims at: `"max-save"`, `"min-burn"`, `"min-budget"` or `"min-doses"`."""
    budget: Count | Annotated[list[Count], Field(min_length=1)] | None = None
    """How many doses can be given in one step. Or a list by step, whose last entry repeats: `[0, 0,
    5]`. Leave it out for `min-budget`."""
    start_date: date | Literal["today"] | None = None
    """The date of step 1, when the first doses are given: `2026-03-31` or `"today"`. A plan that
    uses dates starts today by default."""
    step_days: Annotated[Positive, Field(le=366)] = 1
    """How many days one step lasts. It needs a `start_date`."""

    @field_validator("objective")
    @classmethod
    def _known_objective(cls, word: str) -> str:
        choices = [name.replace("_", "-") for name in OBJECTIVES]
        return str(one_of(choices).check(spelling_of(word), "objective"))

    @field_validator("start_date", mode="before")
    @classmethod
    def _calendar_date(cls, given: object) -> object:
        if given is None or given == "today":
            return given
        try:
            day = given if isinstance(given, date) else date.fromisoformat(str(given))
        except ValueError:
            raise ValueError(f'write it as 2026-03-31 or "today", not {given!r}.') from None
        return DAY.check(day, "start_date")

    @model_validator(mode="after")
    def _budget_fits_objective(self) -> Self:
        if self.objective == "min-budget" and self.budget is not None:
            raise ValueError("min-budget finds the budget itself. Remove budget.")
        if self.objective != "min-budget" and self.budget is None:
            raise ValueError(f"{self.objective} needs a budget, the doses a step: budget = 3.")
        if self.start_date is None and self.step_days != 1:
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


class Scenario(Settings):
    name: str
    network: NetworkSettings = NetworkSettings()
    outbreak: OutbreakSettings
    plan: PlanSettings
    uncertainty: UncertaintySettings = UncertaintySettings()
    schedule: ScheduleSettings | None = None
    history: HistorySettings = HistorySettings()
    report: ReportSettings | None = None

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
        return given | {"start_date": start} if (start := self.first_date()) else given

    @property
    def dated(self) -> bool:
        """Whether it plans from the situation as it is, day by day."""
        return bool(dates_given(dict([*self.outbreak, *self.plan, *self.uncertainty])))

    @property
    def can_use_dates(self) -> bool:
        """Whether its model has a place for the dates of recorded doses and cases."""
        spreads = self.plan.model == "spreading" or self.uncertainty.vaccine_speed
        return self.dated or bool(uncertainty_given(self.options()) and not spreads)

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

    def first_date(self) -> date | None:
        """The date of step 1, if the scenario gives one."""
        start: date | str | None = self.plan.start_date
        return self.today() if isinstance(start, str) else start

    def planning_day(self) -> date:
        """The date of step 1, which is today if the scenario gives none."""
        return self.first_date() or self.today()

    def today(self) -> date:
        return today_in(self.time_zone())

    def time_zone(self) -> str:
        """The schedule's, or else this machine's."""
        return self.schedule.timezone if self.schedule else machine_zone()
