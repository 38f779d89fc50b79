"""Why someone is on today's list. A reason starts from facts that a field worker can check."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np
import pandas as pd

from ..model.adjacency import find_arcs
from ..model.arrays import NEVER, Floats, Ints, Mask, mask_of
from ..model.contact_settings import RISK_LEVEL, SETTING
from ..model.dates import date_numbered
from ..model.group_contact import LARGEST_CLOSE_GROUP
from ..model.question import Question
from ..model.reach import exposers_of
from ..model.supply import Priority
from ..readers.cells.headings import group_of
from ..wording import listed
from .scores import Scores

_MOST_NAMED = 2
# From this chance on, a contact is worth naming as a possible hidden case.
_SUSPECT = 0.03


def reasons_for(
    dosed: Ints, reserves: Ints, scores: Scores, question: Question, chosen_by: str
) -> dict[Hashable, str]:
    """`chosen_by` says why a reserve can have a higher score than someone who gets a dose."""
    people = np.append(dosed, reserves)
    facts, score, worth = _Facts(scores, question), scores.at(1), scores.value

    teams, priority = question.problem.supply.teams, question.problem.supply.priority

    def why_a_reserve(person: int, before: Ints) -> str:
        if teams is not None:
            before = before[teams.of_person[before] == teams.of_person[person]]
        if priority is not None:
            before = before[priority.tier_of[before] == priority.tier_of[person]]
            if not np.isin(before, dosed).any():
                return "A reserve, because people in an earlier priority group go first."
        if score[person] > score[before[np.isin(before, dosed)]].min(initial=np.inf):
            return f"A reserve, because {chosen_by}."
        if (worth[before] < worth[person]).any():
            return "A reserve: less likely to be infected soon than others higher on the list."
        return "A reserve: a dose for anyone higher on the list is expected to prevent as much."

    reasons = [
        f"{_tier(priority, person)}{facts.exposure(person)} {facts.harm(person)}"
        for person in people.tolist()
    ]
    for place in range(len(dosed), len(people)):
        reasons[place] += f" {why_a_reserve(people[place], people[:place])}"
    return dict(zip(question.problem.network.ids_at(people), reasons, strict=True))


def _tier(priority: Priority | None, person: int) -> str:
    if priority is None or (tier := priority.tier_of[person]) == len(priority.names):
        return ""
    name = priority.names[tier]
    return f"Priority group {tier + 1}{f' ({name})' * bool(name)}. "


class _Facts:
    def __init__(self, scores: Scores, question: Question) -> None:
        problem, self.last_contacts = question.problem, question.last_contacts
        self.scores, self.problem, self.network = scores, problem, problem.network
        self.world, course, self.situation = scores.scene
        self.is_case = mask_of(self.situation.cases, self.network.num_nodes)
        self.is_contagious = self.situation.cases_at(1, course)
        # The first step at which a dose of today can prevent an infection, and the cases of then.
        self.helps_from = 1 + course.first_help
        self.is_threat = self.situation.cases_at(self.helps_from, course)
        self.weighted = not np.isin(problem.weights, (0, 1)).all()
        self.has_targets = not problem.targets.all()

    def exposure(self, person: int) -> str:
        """Which known cases the person has met, and where else their danger comes from."""
        sources = np.unique(exposers_of(self.network, person))
        met = np.union1d(sources, self.network.arcs.row(person))
        cases = met[self.is_case[met]]
        cases = self._closest_first(cases, person, 1 + 1e6 * self._can_be_stopped(cases, person))
        infected = self.scores.outlook.infected
        suspects = sources[infected[sources] >= _SUSPECT]
        suspects = self._closest_first(suspects, person, infected[suspects])
        named = listed([*map(self._id, suspects[:_MOST_NAMED])], len(suspects))
        if not len(cases):
            near = f"Has met {named}, who may be infected already" if len(suspects) else ""
            in_the_path = not _tier(self.problem.supply.priority, person)
            danger = near or "Is in the likely path of the outbreak" * in_the_path
            return (
                f"The plan's data show no contact with a known case.{f' {danger}.' * bool(danger)}"
            )
        meetings = [self._meeting(case, person) for case in cases[:_MOST_NAMED]]
        kind = "contagious" if self.is_contagious[cases].all() else "known"
        text = f"Has met the {kind} case{'s' * (len(cases) > 1)} {listed(meetings, len(cases))}."
        if (in_time := cases[self._can_be_stopped(cases, person)]).size:
            is_past = self.helps_from < 1 and not self._can_be_stopped(in_time, person, 1).any()
            return text + " A dose today can still prevent the illness." * is_past
        later = f", such as {named}, who may be infected already" if len(suspects) else ""
        return f"{text} A dose is too late for that, but protects against later cases{later}."

    def harm(self, person: int) -> str:
        onward, own = self.scores.onward[person], self.problem.weights[person]
        if self.weighted:
            return (
                f"Has the weight {own:,.10g}. If infected, would pass it to people who weigh about "
                f"{onward:,.1f} in all."
            )
        whom = "targets" if self.has_targets else "others"
        passed = f"If infected, would pass it to about {onward:.1f} {whom}."
        if onward < 0.05:
            passed = f"Unlikely to pass it {'directly to a target' if self.has_targets else 'on'}."
        return f"Is a target. {passed}" if self.has_targets and own else passed

    def _can_be_stopped(self, cases: Ints, person: int, step: int | None = None) -> Mask:
        """Whether each case can infect the person at this step or later. By default it is the
        first step at which a dose of today helps."""
        threat = self.is_threat if step is None else self.is_contagious
        ends, day = self.world.ends, ((step or self.helps_from) - 1) * self.world.step_days
        if not len(ends):
            return threat[cases]
        arcs = find_arcs(self.network.arcs, cases, np.full_like(cases, person))
        goes_on = (arcs < 0) | (ends[arcs] >= day) | (self._ties_in_groups(cases, person) > 0)
        return threat[cases] & goes_on

    def _groups_of(self, person: int) -> Ints:
        return self.world.groups.of_person.row(person)

    def _ties_in_groups(self, among: Ints, person: int) -> Floats:
        ties, members = np.zeros(len(among)), self.world.groups.members
        for group in self._groups_of(person):
            ties += self.world.group_ties[group] * np.isin(among, members.row(group))
        return ties

    def _closest_first(self, among: Ints, person: int, factors: Floats) -> Ints:
        arcs = find_arcs(self.network.arcs, among, np.full_like(among, person))
        ties = np.where(arcs < 0, 0, self.world.ties[arcs + 1] - self.world.ties[arcs])
        ties += self._ties_in_groups(among, person)
        return among[np.argsort(-(ties + 1e-9) * factors, kind="stable")]

    def _meeting(self, case: int, person: int) -> str:
        levels = self.network.contact_values(RISK_LEVEL, case, person)
        risk = f"risk level {levels[-1]}" if levels else ""
        details = [self._where(case, person), risk, self._when(case, person)]
        return self._id(case) + f" ({', '.join(filter(None, details))})" * any(details)

    def _where(self, case: int, person: int) -> str:
        """The contact's own `setting`, or else the smallest group that the two share."""
        if settings := self.network.contact_values(SETTING, case, person):
            return " and ".join(dict.fromkeys(map(str, settings)))
        kept = self.network.whole_groups
        shared = [
            (kept.sizes[group], kept.settings[kept.setting_of[group]])
            for group in np.intersect1d(self._groups_of(case), self._groups_of(person))
        ] or [
            (sizes[groups[person]], name)
            for name, groups, sizes in self._groups
            if groups[person] == groups[case] >= 0 and sizes[groups[person]] <= LARGEST_CLOSE_GROUP
        ]
        return f"same {min(shared)[1]}" if shared else ""

    def _when(self, case: int, person: int) -> str:
        world, days, dates = self.world, [], self.last_contacts.dates
        for tail, head in ((case, person), (person, case)):
            arcs = slice(world.starts[tail], world.starts[tail + 1])
            if (
                len(dates)
                and (last := dates[arcs][world.heads[arcs] == head].min(initial=NEVER)) < NEVER
            ):
                return f"until {date_numbered(last)}"
            entries = slice(world.log_starts[tail], world.log_starts[tail + 1])
            days += world.log_days[entries][world.log_heads[entries] == head].tolist()
        past = np.intersect1d(
            days, world.observed_days[world.observed_days <= self.situation.today]
        )
        return f"last on {date_numbered(past[-1])}" if len(past) else ""

    @cached_property
    def _groups(self) -> list[tuple[str, Ints, Ints]]:
        """For each property such as `household`: its name, everyone's group, and their sizes."""
        people = self.network.node_data
        codes = {str(name): pd.factorize(people[name])[0] for name in people if group_of(str(name))}
        return [(name, each, np.bincount(each + 1)[1:]) for name, each in codes.items()]

    def _id(self, person: int) -> str:
        return str(self.network.ids_at(np.array([person]))[0])
