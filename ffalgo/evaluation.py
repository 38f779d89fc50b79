"""Playing a schedule against sampled outbreaks."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Unpack

from .errors import InputError, name_some
from .model.arrays import NEVER
from .model.budget import Budget, check_stock
from .model.doses import Doses
from .model.evaluation import Evaluation
from .model.network import Graph, as_network
from .model.outbreak import Outbreak
from .model.problem import Problem
from .model.settings import Dates, Ids, Schedule, UncertaintyOptions, checked, dates_given
from .solvers.driver import planner_for
from .spread.sampled.rules import read_rules
from .spread.sampled.sampler import DEFAULT_SAMPLES, Sampler
from .spread.sampled.tally import evaluation_of


def evaluate(
    graph: Graph,
    sources: Ids,
    schedule: Schedule = (),
    *,
    model: str = "non-spreading",
    budget: int | Sequence[int] | None = None,
    immune: Ids | None = None,
    vaccinated: Ids | None = None,
    ineligible: Ids | None = None,
    onset: Dates | None = None,
    dosed_on: Dates | None = None,
    start_date: date | str | None = None,
    step_days: int | None = None,
    adaptive: bool | None = None,
    stock: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    **uncertainty: Unpack[UncertaintyOptions],
) -> Evaluation:
    """Play `(id, step)` doses against sampled outbreaks, in memory that no `samples` adds to.

    One seed gives one set of outbreaks, whatever the schedule and the number of threads. Unlike
    in `simulate`, a dose for someone already infected is no error: it is wasted, and counted.

    Args:
        transmission: The chance that a contact transmits in one step: a number, the name of an
            edge property, or `{"per_minute": 0.01, "duration": "duration"}` for a property that
            holds seconds. By default 1.
        infectious_steps: How many steps, and so how many chances, each contact gets; by default 1.
        susceptibility: The chance that a transmission infects: a number, the name of a node
            property, or a mapping from ids in which those left out have 1.
        efficacy: The chance that a dose works, also for the `vaccinated`.
        incubation: Steps until a case is contagious, or the chances of 0, 1, 2, … steps.
        protection_delay: Steps until a dose protects.
        vaccine_speed: The chance that the vaccine crosses a contact in one step. It replaces
            `model`: 0 is "non-spreading" and 1 is "spreading".
        samples: How many outbreaks to sample; by default 2,000.
        budget, stock: If given, a schedule that exceeds them is an error.
        adaptive: From step 2 the team plans again at every step, for the places in `budget` that
            the schedule leaves. An adaptive plan's provisional doses are not given.

    For `onset` and the other keywords with dates, see `Options`.

    >>> import networkx as nx
    >>> evaluate(nx.path_graph(5), [0], [(2, 2)], transmission=0.5).quantiles[0.95]
    2
    """
    options: Any = checked(uncertainty, UncertaintyOptions)
    people = {"immune": immune, "vaccinated": vaccinated, "ineligible": ineligible}
    dates = {"onset": onset, "dosed_on": dosed_on, "start_date": start_date, "step_days": step_days}
    rest = {"model": model, "adaptive": adaptive, "stock": stock, "seed": seed, "threads": threads}
    options |= checked(people | dates | rest)
    if adaptive and budget is None:
        raise InputError("adaptive needs a budget: the doses that the team gives at later steps.")
    on_edges = isinstance(options.get("transmission"), str | Mapping) or "r0" in options
    network = as_network(graph, edge_properties=None if on_edges or dates_given(options) else ())
    allowed = NEVER if budget is None else budget
    problem = Problem.of("min_burn", network, sources, allowed, None, None, options)
    outbreak, doses = problem.outbreak, Doses.from_schedule(network, schedule)
    _check_doses(outbreak, doses, budget)
    check_stock(len(doses), stock)
    if dates_given(options):
        evaluation: Evaluation = planner_for(problem, options).evaluate(doses)
        return evaluation
    sampler = Sampler(read_rules(outbreak, options), options.get("seed", 0), options.get("threads"))
    (tally,) = sampler.tally([doses], options.get("samples", DEFAULT_SAMPLES))
    return evaluation_of(tally, outbreak)


def _check_doses(outbreak: Outbreak, doses: Doses, budget: int | Sequence[int] | None) -> None:
    if budget is not None and (excess := Budget.of(budget).first_excess(doses.steps)):
        raise InputError(f"schedule: step {excess[0]} has {excess[1]} doses, over the budget.")
    barred = ~outbreak.eligible & ~outbreak.protected
    barred[outbreak.sources] = False
    if len(people := doses.nodes[barred[doses.nodes]]):
        named = name_some(outbreak.network.ids_at(people))
        raise InputError(f"schedule: {named} cannot be given a dose, being ineligible.")
