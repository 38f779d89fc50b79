"""Outbreaks on the later days of a log, met by a team that knows only the earlier days.

This loop is plain on purpose. It calls the real planner each morning, and shares no code of
infection with the compiled loop of the forecasts, so that each checks the other.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...model.arrays import NEVER, Floats, Ints, Mask, mask_of, positions_of
from ...model.contact_log import DailyContacts
from ...model.kernels import lean_kernel
from ...model.network import Network
from ...model.observed_days import ObservedDays
from ...model.question import Question, UnseenContact
from ...model.situation import Situation
from ...model.supply import Supply
from ...model.transmission import Transmission
from ..sampled.block import Played
from .world import World, logged_on

# From what is known this morning, and what is left of the supply, to today's list.
Policy = Callable[[Situation, Supply], Ints]

_NO_BITS = np.empty((0, 0), np.uint64)


def without_empty_days(transmission: Transmission) -> Transmission:
    """Days with no contacts are closed up, and stray dates dropped. The first day is day 0."""
    daily = transmission.daily
    if daily is None:
        raise InputError("A backtest needs the date or time of each contact, but all are blank.")
    kept = ~np.isin(daily.days, daily.observed.strays)
    days, ranks = np.unique(daily.days[kept], return_inverse=True)
    if len(days) < 2:
        raise InputError(
            "A backtest plans from the earlier days of a log and plays the later ones, but these "
            "contacts all fall on one day. Give a longer log, or check time_unit."
        )
    observed = ObservedDays.first(len(days))
    closed_up = daily.arcs[kept], ranks.astype(np.int32), daily.shares[kept], observed, True
    return replace(transmission, daily=DailyContacts(*closed_up), logged=transmission.logged[kept])


@dataclass(frozen=True, eq=False)
class Trial:
    """`history` is the question as the team sees it, with the contacts of the earlier days alone.

    The later days of `world` are played, and repeat. The first cases are drawn from `present`.
    """

    history: Question
    world: World
    known_days: int
    present: Ints
    cases: int

    @classmethod
    def of(cls, question: Question, cases: int) -> "Trial":
        """The question's log has no empty days."""
        whole, outbreak = question.transmission, question.problem.outbreak
        daily, size = whole.daily, whole.network.num_nodes
        assert daily is not None
        known_days = (daily.span + 1) // 2
        early, tails = daily.days < known_days, whole.network.arcs.tails()[daily.arcs]
        both = mask_of(tails[early], size) & mask_of(tails[~early], size) & ~outbreak.protected
        if len(present := positions_of(both)) < cases:
            raise InputError(
                f"A backtest starts from {cases:,} cases who have contacts in both halves of the "
                f"log, but only {len(present):,} people do. Lower cases, or give a longer log."
            )
        known = _only(whole, early)
        problem = replace(question.problem, outbreak=replace(outbreak, network=known.network))
        history = replace(question, problem=problem, transmission=known)
        world = World.of(whole, UnseenContact(0.0, measured=False), None)
        return cls(history, world, known_days, present, cases)

    @property
    def played_days(self) -> int:
        return len(self.world.observed_days) - self.known_days

    def play(self, policy: Policy, seed: tuple[int, ...]) -> tuple[Played, Mask, int]:
        """The outbreak, whom it infected, and the doses given.

        Every policy that is played with the same seed faces the same outbreak. Whatever a policy
        asks for, only eligible people are offered a dose, and only as the supply allows.
        """
        course, problem = self.history.disease.course, self.history.problem
        size, rng = len(problem.weights), np.random.default_rng(seed)
        onset, dosed = np.full(size, NEVER, np.int32), np.full(size, NEVER, np.int32)
        onset[rng.choice(self.present, self.cases, replace=False)] = 1
        response, willing = rng.random(size), rng.random(size) < course.uptake
        works, works_late = response < course.efficacy, response < course.late_efficacy
        infected_at = np.where(onset == 1, 0, NEVER)
        reported = (rng.random(size) < course.reported) | (onset == 1)
        delays = rng.choice(len(course.incubation), size, p=course.incubation)
        # Someone is infected when the hazards that they meet add up to this, from whichever cases.
        resistance = np.where(problem.outbreak.protected, np.inf, rng.exponential(size=size))
        shift, eligible = int(rng.integers(self.played_days)), problem.outbreak.eligible.copy()
        last_onset, given, wasted, step = 1, 0, 0, 1
        while step < last_onset + len(course.contagiousness):
            known = positions_of(reported & (onset <= step - course.report_delay))
            eligible[known] = False
            supply = problem.supply.left_at(step, positions_of(dosed < NEVER))
            if supply.today and len(known):
                wanted = policy(self._morning(step, known, onset, dosed, eligible), supply)
                listed = np.array(list(dict.fromkeys(wanted[eligible[wanted]].tolist())), np.int32)
                offered = supply.take(listed, eligible) if len(listed) else listed
                eligible[offered] = False
                dosed[accepted := offered[willing[offered]]] = step
                given += len(accepted)
                in_time = (infected_at >= max(step - course.post_exposure, 1)) & (onset >= step)
                spared = accepted[(works_late & in_time)[accepted]]
                onset[spared] = infected_at[spared] = NEVER
                wasted += int(np.count_nonzero(onset[accepted] < NEVER))
            ill = positions_of((onset <= step) & (step - len(course.contagiousness) < onset))
            strengths = course.contagiousness[step - onset[ill]]
            for within in range(self.world.step_days):
                day = (shift + (step - 1) * self.world.step_days + within) % self.played_days
                _wear_down(self.world, ill, strengths, self.known_days + day, resistance)
            resistance -= self._in_groups(ill, strengths)
            safe = works & (dosed <= step - course.protection_delay) | works_late & (dosed <= step)
            falls = positions_of((resistance < 0) & (onset == NEVER) & ~safe)
            onset[falls], infected_at[falls] = step + 1 + delays[falls], step
            last_onset = int(onset[falls].max(initial=last_onset))
            step += 1
        infected = onset < NEVER
        curve = np.bincount(infected_at[infected]).astype(np.int32)[:, None]
        played = Played(_NO_BITS, infected.astype(int), curve, wasted, len(curve) - 1)
        return played, infected, given

    def _in_groups(self, ill: Ints, strengths: Floats) -> Floats | float:
        """Each person's hazard in one step from the cases in their groups."""
        world, groups = self.world, self.world.groups
        if not len(groups.hazards):
            return 0.0
        by_person = np.bincount(ill, strengths, len(world.strengths)).astype(np.float64)
        return groups.sums(groups.hazards * world.step_days, by_person) * world.susceptibility

    def _morning(
        self, step: int, known: Ints, onset: Ints, dosed: Ints, eligible: Mask
    ) -> Situation:
        """What the team knows at `step`, which it calls step 1."""
        cases = known[onset[known].argsort(kind="stable")]
        protected_from = dosed + np.int32(1 - step + self.history.disease.course.protection_delay)
        return Situation(
            self.known_days + (step - 1) * self.world.step_days,
            cases,
            onset[cases] + np.int32(1 - step),
            self.history.problem.outbreak.protected,
            eligible,
            np.where(dosed < NEVER, protected_from, np.int32(NEVER)),
            np.full_like(cases, NEVER),
        )


def _only(whole: Transmission, entries: Mask) -> Transmission:
    """The network of these entries of the log, and of the contacts that have no time."""
    daily, network = whole.daily, whole.network
    assert daily is not None
    kept = mask_of(daily.arcs[entries], len(whole.standing)) | (whole.standing > 0)
    tails, heads = network.arcs.tails()[kept], network.arcs.heads[kept]
    # Arcs are sorted, so those that are kept stay in their order.
    arcs, days = (kept.cumsum() - 1)[daily.arcs[entries]].astype(np.int32), daily.days[entries]
    observed = ObservedDays.first(int(days.max()) + 1)
    return replace(
        whole,
        network=Network(network.ids, tails, heads, directed=network.directed),
        standing=whole.standing[kept],
        daily=DailyContacts(arcs, days, daily.shares[entries], observed, True),
        logged=whole.logged[entries],
    )


@lean_kernel
def _wear_down(world: World, cases: Ints, strengths: Floats, day: int, resistance: Floats) -> None:
    for place in range(len(cases)):
        case, strength = cases[place], strengths[place]
        first, end = logged_on(world, case, day)
        for entry in range(first, end):
            hazard = world.logged[entry + 1] - world.logged[entry]
            resistance[world.log_heads[entry]] -= strength * hazard
        for arc in range(world.starts[case], world.starts[case + 1] if len(world.standing) else 0):
            hazard = world.standing[arc + 1] - world.standing[arc]
            resistance[world.heads[arc]] -= strength * hazard
