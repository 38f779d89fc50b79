"""Choosing a method by name, and saying why one does not fit."""

from ...errors import MethodError
from ...methods import METHODS, Method, Needs
from ...model.adjacency import distances
from ...model.arrays import NEVER, Ints
from ...model.problem import Problem
from .shape import arc_across_layers, shape_of

SEARCHES = ("auto", "exact", "local-search")
# Their guarantees are bought with doses beyond the budget.
_OVERSPENDING = ("solvers.spreading.rounding:round_min_burn",)


def choose_method(problem: Problem, name: str, planner: str, purpose: str) -> Method:
    """The row of `METHODS` that has this name, belongs to `planner` and fits the problem."""
    own = [method for method in METHODS if method.planner == planner]
    offered = [method for method in own if problem.objective in method.objectives]
    known = any(method.name == name for method in own)
    reason = f"it does not solve {problem.objective}" if known else f"it cannot plan {purpose}"
    for method in offered:
        if method.name == name and not (reason := _objection(problem, method)):
            return method
    fitting = ", ".join(method.name for method in offered if not _objection(problem, method))
    raise MethodError(f"Method {name!r} does not fit: {reason}. These do: {fitting}.")


def _objection(problem: Problem, method: Method) -> str:
    if problem.must_save is not None and method.name not in SEARCHES:
        return "it cannot put must_save first"
    if problem.supply.stock < NEVER and method.solver in _OVERSPENDING:
        return "it may give more doses than allowed, so it cannot respect a stock"
    if problem.rations and method.needs == "coverage":
        return "it cannot respect a stock with frontier_only, as it never holds doses back"
    return misfit(problem, method.needs)


def misfit(problem: Problem, needs: Needs) -> str:
    """Why the problem lacks what a method needs; empty when it has it."""
    outbreak = problem.outbreak
    if needs == "anything" or (needs == "coverage" and outbreak.spreading):
        return ""
    shape = shape_of(outbreak)
    if needs in ("coverage", "tree"):
        if not shape.is_tree:
            wanted = "a tree" if needs == "tree" else "the spreading model or a tree"
            return f"it needs {wanted}, and {_contact(problem, shape.cycle_arc)} closes a cycle"
        if not shape.acts_as_tree:
            return "in the spreading model it needs a tree with everyone eligible and no way in"
        return ""
    if problem.frontier_only:
        return "it doses people ahead of the infection, which frontier_only forbids"
    if shape.acts_as_tree:
        return ""
    if outbreak.spreading:
        return "it needs the non-spreading model, or a tree with everyone eligible"
    if (
        needs == "layers"
        and (arc := arc_across_layers(problem.network.arcs, layers(problem)))[0] >= 0
    ):
        return (
            "it needs a tree or a directed layered graph, and "
            f"{_contact(problem, arc)} does not lead to the next layer"
        )
    return ""


def layers(problem: Problem) -> Ints:
    """Hops from the sources. Like the paper's sink, a target who cannot be dosed has no layer."""
    outbreak = problem.outbreak
    sinks = problem.targets & ~outbreak.eligible
    return distances(problem.network.arcs, outbreak.sources, outbreak.protected | sinks)


def _contact(problem: Problem, arc: tuple[int, int]) -> str:
    tail, head = problem.network.ids[list(arc)].tolist()
    return f"the contact from {tail!r} to {head!r}"
