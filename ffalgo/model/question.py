"""All that a planner is asked, checked and typed. Nothing below this looks a keyword up."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ..errors import InputError
from .course import DiseaseInSteps
from .doses import WarmStart
from .last_contacts import LastContacts
from .network import Graph, as_network
from .plan import OutbreakModel
from .problem import Problem
from .settings import (
    Ids,
    Options,
    Progress,
    Weights,
    dates_given,
    fields_from,
    uncertainty_given,
)
from .situation import Situation
from .timetable import A_DAY, Timetable
from .transmission import Transmission

# Assumed: the share of contact that rosters and tracing sheets miss.
UNSEEN_WITH_DISEASE, _LEAST_MEASURED = 0.25, 0.05
_DATES_IN_WORDS = {
    "onset": "the onsets of cases",
    "symptom_onset": "the first days of symptoms",
    "isolated_on": "the dates of isolation",
    "dosed_on": "the dates of earlier doses",
}


@dataclass(frozen=True)
class SearchSettings:
    """How hard to search, and from where. These are the keywords of the same names."""

    method: str = "auto"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int | None = None
    samples: int | None = None
    warm_start: WarmStart | None = None
    progress: Callable[[Progress], object] | None = None


class UnseenContact(NamedTuple):
    """The share of contact that the network does not show, and whether the log told it."""

    share: float
    measured: bool

    @classmethod
    def of(
        cls, given: float | None, adaptive: bool, disease: DiseaseInSteps, read: Transmission
    ) -> "UnseenContact":
        """Unless the user gave a share, an adaptive plan measures it from the log.

        With a disease, a log that tells little is not believed: no data show all contact.
        """
        if given is not None:
            return cls(given, measured=False)
        share = read.unseen_share if adaptive else 0.0
        if disease.named is not None and share < _LEAST_MEASURED:
            return cls(UNSEEN_WITH_DISEASE, measured=False)
        return cls(share, measured=share > 0)

    @property
    def on_top(self) -> float:
        """A measured share replaces logged contact, so it adds none."""
        return 0.0 if self.measured else self.share


@dataclass(frozen=True, eq=False)
class Question:
    """`problem` has the network, the supply and the objective, which every model needs.

    `transmission` is the disease's, worked out for each contact of this network. `timetable` is
    None if steps have no dates. `by_symptoms` says that `symptom_onset` was given.
    """

    problem: Problem
    disease: DiseaseInSteps
    transmission: Transmission
    situation: Situation
    model: OutbreakModel
    model_reason: str
    adaptive: bool
    unseen_contacts: float | None
    timetable: Timetable | None
    by_symptoms: bool
    search: SearchSettings

    @classmethod
    def of(
        cls,
        objective: str,
        graph: Graph,
        sources: Ids,
        budget: object,
        targets: Ids | None,
        weights: Weights | None,
        options: Options,
        prepare: Callable[[Transmission], Transmission] | None = None,
    ) -> "Question":
        """`options` have been through `checked`. `prepare` comes before the scaling to `r0`."""
        model, deciding = _model_for(options)
        dated, timetable = model == "dated", _timetable_for(options)
        if dated and "step_length" in options:
            raise InputError(
                f"step_length cannot be used with {', '.join(deciding)}, because the dated model "
                "counts in days. Leave step_length out. For steps of several days, give step_days."
            )
        if timetable:
            options = options | {"start_date": timetable.first_day}
        disease = DiseaseInSteps.of(options)
        step_days = (timetable.whole_days if timetable else options.get("step_days")) or 1
        network = as_network(graph, None if dated or disease.reads_contacts else ())
        network = network.grouped if disease.by_setting else network
        problem = Problem.of(objective, network, sources, budget, targets, weights, options)
        if model != "certain":
            refuse_unless_certain(problem, uncertainty_given(options))
        if dated and (problem.outbreak.spreading or disease.vaccine_speed):
            raise InputError(
                f"A vaccine that spreads cannot be planned with {', '.join(deciding)}. "
                "Leave that out, or use the non-spreading model."
            )
        unseen, unit = options.get("unseen_contacts"), options.get("time_unit")
        read = Transmission.unscaled(network, disease, step_days, unit, by_day=dated)
        if timetable and not timetable.whole_days:
            # A log gives the contact of a whole day, and a step has only its share of that.
            read = replace(read, logged=read.logged * (timetable.length / A_DAY))
        read, adaptive = prepare(read) if prepare else read, bool(options.get("adaptive"))
        search = fields_from(options, SearchSettings)
        search["warm_start"] = WarmStart.of(network, options.get("warm_start"))
        return cls(
            problem,
            disease,
            read.fitted_to(disease, UnseenContact.of(unseen, adaptive, disease, read).on_top),
            Situation.of(problem.outbreak, disease.course, step_days, options),
            model,
            _reason_for(model, deciding),
            adaptive,
            unseen,
            timetable,
            "symptom_onset" in options,
            SearchSettings(**search),
        )

    @property
    def start_date(self) -> date | None:
        return self.timetable.first_day if self.timetable else None

    @cached_property
    def last_contacts(self) -> LastContacts:
        return LastContacts.of(self.problem.network, self.situation, self.transmission.step_days)

    @property
    def level_spread(self) -> float:
        """In 9 of 10 outbreaks, the disease transmits within this factor of its usual rates."""
        disease, weights = self.disease, self.transmission.weights
        is_given = disease.transmission is not None or disease.r0 is not None
        return 1.0 if is_given or weights is None else weights.spread

    @property
    def unseen(self) -> UnseenContact:
        return UnseenContact.of(
            self.unseen_contacts, self.adaptive, self.disease, self.transmission
        )


def refuse_unless_certain(problem: Problem, uncertain: list[str]) -> None:
    """Refuse what has a meaning only in a certain outbreak."""
    if problem.must_save_all:
        raise InputError(
            f"{problem.objective} needs every target saved for certain, so it cannot take "
            f"{', '.join(uncertain)}. Use max_save or min_burn with the same targets."
        )
    problem.refuse_must_save(", ".join(uncertain) or "sampled outbreaks")
    if problem.frontier_only:
        raise InputError(
            "frontier_only cannot be used with uncertainty: who has an infected contact "
            "differs between sampled outbreaks, and the schedule is fixed in advance. "
            "Leave it out."
        )


def _timetable_for(options: Options) -> Timetable | None:
    start, days = options.get("start_date"), options.get("step_days")
    length = options.get("step_length")
    assert not isinstance(length, str)
    return Timetable.of(start, days, length)


def _model_for(options: Options) -> tuple[OutbreakModel, list[str]]:
    """The one place where the model is decided. It also gives the keywords that decided it."""
    if deciding := dates_given(options):
        return "dated", deciding
    deciding = uncertainty_given(options)
    return "sampled" if deciding else "certain", deciding


def _reason_for(model: OutbreakModel, deciding: list[str]) -> str:
    given = ", ".join(_DATES_IN_WORDS.get(keyword, keyword) for keyword in deciding)
    if model == "certain":
        return "The model is certain, because no chance or delay is given."
    how = {
        "sampled": "differ by chance, and have no calendar",
        "dated": "start from what is known today",
    }
    return f"The model is {model}, because of these settings: {given}. Its outbreaks {how[model]}."
