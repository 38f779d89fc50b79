"""Replaying a schedule under the rules of the game."""

from collections.abc import Sequence

from .errors import InputError
from .model.budget import Budget, check_stock
from .model.doses import Doses
from .model.network import Graph, as_network
from .model.outbreak import Outbreak
from .model.outcome import Outcome
from .model.settings import Ids, Schedule, checked
from .spread.certain import replay


def simulate(
    graph: Graph,
    sources: Ids,
    schedule: Schedule = (),
    *,
    model: str = "non-spreading",
    budget: int | Sequence[int] | None = None,
    stock: int | None = None,
    immune: Ids | None = None,
    vaccinated: Ids | None = None,
    ineligible: Ids | None = None,
) -> Outcome:
    """Play `(id, step)` doses against an outbreak, in time linear in the network.

    A schedule that breaks a rule is an `InputError`: a dose for someone already infected or
    ineligible, two for one person, more in a step than `budget`, or more in all than `stock`.

    >>> import networkx as nx
    >>> simulate(nx.path_graph(5), [0], [(2, 2)]).infected_at
    {0: 0, 1: 1}
    """
    checked({"model": model})
    network = as_network(graph)
    outbreak = Outbreak.of(
        network, sources, model=model, immune=immune, vaccinated=vaccinated, ineligible=ineligible
    )
    doses = Doses.from_schedule(network, schedule)
    check_stock(len(doses), stock)
    if budget is not None:
        allowed = Budget.of(budget)
        if excess := allowed.first_excess(doses.steps):
            step, count = excess
            raise InputError(
                f"schedule: step {step} has {count} doses, but the budget is {allowed.at(step)}."
            )
    return replay(outbreak, doses)
