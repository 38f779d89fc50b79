"""A policy and its supply as arrays, for the compiled loop."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import NEVER, Floats, Ints, Mask, no_positions
from ...model.doses import Doses
from ...model.supply import Supply


class Limits(NamedTuple):
    """A `Supply`. `budgets` and `stocks` have an entry for each team, and a last for all together.

    `team_of` and `tier_of` are by person, and empty where everyone has team 0 or tier 0.
    """

    budgets: Ints
    stocks: Ints
    team_of: Ints
    tier_of: Ints

    @classmethod
    def of(cls, supply: Supply) -> "Limits":
        teams, priority = supply.teams, supply.priority
        supplies = [*(teams.supplies if teams else [supply]), supply]
        steps = max(len(each.by_step) for each in supplies)
        return cls(
            np.array([each.until(steps)[1:] for each in supplies]),
            np.array([each.stock for each in supplies], np.int64),
            teams.of_person if teams else no_positions(),
            priority.tier_of if priority else no_positions(),
        )


class Queue(NamedTuple):
    """People by tier. The other arrays lead through each team's places in it, and end in NEVER."""

    people: Ints
    first_of_team: Ints
    next_of_team: Ints

    @classmethod
    def of(cls, people: Ints, supply: Supply) -> "Queue":
        team = supply.teams.of_person[people] if supply.teams else np.zeros_like(people)
        places = np.argsort(team, kind="stable")
        starts = np.diff(team[places], prepend=-1) > 0
        first = np.full(len(supply.teams.names) if supply.teams else 1, NEVER, np.int32)
        first[team[places[starts]]] = places[starts]
        following = np.full(len(people), NEVER, np.int32)
        following[places[:-1]] = np.where(starts[1:], NEVER, places[1:])
        return cls(people, first, following)


class Strategy(NamedTuple):
    """It offers the doses `nodes` at `steps`, and from step `follows_from` fills the other places.

    For that it adds up each person's danger, or *pressure*. A known case who turned contagious
    `age` steps ago adds `own[age]` times the tie to each contact, and `onward[age]` times both ties
    to the contacts of those. The doses go to the highest pressure times `value`. In a `ring`, any
    pressure counts the same. Places that are left go down the `queue`. A contact adds nothing if it
    has ended `lead` steps from now, as by isolation.

    Pressure sees only two contacts far. So each person's `standing` score from the first morning is
    added, less by the factor `fading` each step, and can put the queue's next before them.
    """

    nodes: Ints
    steps: Ints
    follows_from: int
    limits: Limits
    queue: Queue
    value: Floats
    own: Floats
    onward: Floats
    ring: bool
    lead: int = -NEVER
    standing: Floats = np.empty(0)
    fading: float = 1.0

    @classmethod
    def giving(cls, doses: Doses, supply: Supply) -> "Strategy":
        """It keeps to a schedule."""
        nothing, within = np.empty(0), (Limits.of(supply), Queue.of(no_positions(), supply))
        return cls(doses.nodes, doses.steps, NEVER, *within, nothing, nothing, nothing, False)

    @classmethod
    def going_down(cls, order: Ints, supply: Supply, eligible: Mask) -> "Strategy":
        """It offers doses in this order, as far as the supply's rules allow."""
        queue = Queue.of(supply.queue(order, eligible), supply)
        return cls.giving(Doses.of(), supply)._replace(follows_from=1, queue=queue)

    def beginning_with(self, doses: Doses) -> "Strategy":
        """It gives these, and from step 2 chooses for the places that they leave."""
        nodes, tier_of = doses.nodes, self.limits.tier_of
        if len(tier_of):
            nodes = nodes[np.lexsort((tier_of[nodes], doses.steps))]
        return self._replace(nodes=nodes, steps=doses.steps, follows_from=2)
