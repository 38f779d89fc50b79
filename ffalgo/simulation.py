"""Replaying a schedule under the rules of the game."""

from collections.abc import Sequence

from .arrays import NEVER
from .budget import Budget
from .doses import Doses
from .errors import InputError, name_some
from .network import Graph, as_network
from .options import Ids, Schedule
from .outbreak import Outbreak
from .outcome import Outcome


def simulate(
    graph: Graph,
    sources: Ids,
    schedule: Schedule = (),
    *,
    model: str = "non-spreading",
    budget: int | Sequence[int] | None = None,
    immune: Ids | None = None,
    vaccinated: Ids | None = None,
    ineligible: Ids | None = None,
) -> Outcome:
    """Play `(id, step)` doses against an outbreak, in time linear in the network.

    A schedule that breaks a rule is an `InputError`: a dose for someone already infected or
    ineligible, two for one person, or more in a step than `budget`, if that is given.

    >>> import networkx as nx
    >>> simulate(nx.path_graph(5), [0], [(2, 2)]).infected_at
    {0: 0, 1: 1}
    """
    network = as_network(graph)
    outbreak = Outbreak.of(
        network, sources, model=model, immune=immune, vaccinated=vaccinated, ineligible=ineligible
    )
    doses = Doses.from_schedule(network, schedule)
    if budget is not None:
        allowed = Budget.of(budget)
        if excess := allowed.first_excess(doses.steps):
            step, count = excess
            raise InputError(
                f"schedule: step {step} has {count} doses, but the budget is {allowed.at(step)}."
            )
    return replay(outbreak, doses)


def replay(outbreak: Outbreak, doses: Doses) -> Outcome:
    """Play doses and insist that each of them can be given."""
    infected_step = outbreak.play(doses)
    late = doses.where(infected_step[doses.nodes] < NEVER)
    if len(late):
        person, step = late.to_schedule(outbreak.network)[0]
        raise InputError(
            f"schedule: {person!r} is infected at step {infected_step[late.nodes[0]]}, before "
            f"their dose at step {step}. Give it earlier or drop it."
        )
    barred = doses.nodes[~outbreak.eligible[doses.nodes] & ~outbreak.protected[doses.nodes]]
    if len(barred):
        people = name_some(outbreak.network.ids_at(barred))
        raise InputError(f"schedule: {people} cannot be given a dose, being ineligible.")
    return Outcome(outbreak, doses, infected_step)
