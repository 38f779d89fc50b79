"""The graphs of Anshelevich, Chakrabarty, Hate and Swamy (ISAAC 2009)."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any, TypeAlias

import networkx as nx

from ..errors import InputError
from ..model.kinds import whole_number

Job: TypeAlias = tuple[int, Sequence["Job"]]


@dataclass(frozen=True)
class Instance:
    """A graph with the people to pass to a planner."""

    graph: "nx.Graph[Any]"
    sources: list[Hashable]
    targets: list[Hashable]
    ineligible: list[Hashable] = field(default_factory=list)


def example_1() -> Instance:
    """Example 1: the minimum cut {1, 2} needs budget 2, yet dosing 4, 6, 5 in turn needs 1."""
    edges = [("s", 1), ("s", 2), (1, 4), (1, 6), (2, 4), (2, 6), (1, 3), (2, 3), (3, 5)]
    graph: nx.Graph[Any] = nx.Graph([*edges, (4, "t"), (5, "t"), (6, "t")])
    return Instance(graph, ["s"], ["t"], ["t"])


def example_2(layers: int) -> Instance:
    """Example 2: layer i has i·ℓ nodes. The least budget is ℓ, and the path LP's is ℓ / H_ℓ."""
    count = whole_number(layers, "layers", 1)
    middle = [[(i, j) for j in range(i * count)] for i in range(1, count + 1)]
    levels: list[Sequence[Hashable]] = [["s"], *middle, ["t"]]
    graph: nx.DiGraph[Any] = nx.DiGraph()
    for upper, lower in pairwise(levels):
        graph.add_edges_from(product(upper, lower))
    return Instance(graph, ["s"], ["t"], ["t"])


def long_paths(k: int, length: int | None = None) -> Instance:
    """Section 1: s has k contacts, each joined to t by k paths of `length` inner nodes.

    The minimum cut has k nodes. With the default length, k², budget 1 is enough.
    """
    k = whole_number(k, "k", 1)
    inner = k * k if length is None else whole_number(length, "length", 1)
    graph: nx.Graph[Any] = nx.Graph()
    for hub, path in product(range(k), repeat=2):
        nx.add_path(graph, ["s", hub, *((hub, path, i) for i in range(inner)), "t"])
    return Instance(graph, ["s"], ["t"], ["t"])


def set_cover(sets: Iterable[Iterable[Hashable]]) -> Instance:
    """Theorem 3: in the spreading model, the least budget is the size of the smallest cover."""
    listed = [list(members) for members in sets]
    graph: nx.DiGraph[Any] = nx.DiGraph()
    graph.add_node("s")
    for index, members in enumerate(listed):
        graph.add_edge("s", ("set", index))
        for element, copy in product(members, range(len(listed))):
            graph.add_edge(("set", index), ("element", element, copy))
    return Instance(graph, ["s"], [node for node in graph if node[0] == "element"])


def save_t_blow_up(
    graph: "nx.Graph[Any]", source: Hashable, sink: Hashable, copies: int | None = None
) -> Instance:
    """Theorem 5: add copies of the sink, so that `max_save` with budget 1 tells if it is savable.

    If so, all copies are saved; if not, at most 2n nodes are. The default is n² + n copies; the
    paper takes n^β − n to rule out a ratio of n^α.
    """
    for node in (source, sink):
        if node not in graph:
            raise InputError(f"{node!r} is not in the graph.")
    size = len(graph)
    count = size * size + size if copies is None else whole_number(copies, "copies", 1)
    contacts = list(graph.predecessors(sink) if isinstance(graph, nx.DiGraph) else graph[sink])
    blown = graph.copy()
    twins = [("copy", sink, i) for i in range(count)]
    blown.add_nodes_from(twins)
    blown.add_edges_from(product(contacts, twins))
    return Instance(blown, [source], list(blown))


def splittable_jobs(jobs: Sequence[Job]) -> Instance:
    """Appendix A: the least budget on this tree is the least number of jobs to do a step.

    A job is `(deadline, parts)`. Not done by its deadline, it splits into its parts, which are
    jobs with later deadlines. A job with no parts must be done.
    """
    graph: nx.DiGraph[Any] = nx.DiGraph()
    graph.add_node("s")
    targets: list[Hashable] = []

    def hang(parent: Hashable, released: int, name: tuple[int, ...], job: Job) -> None:
        deadline = whole_number(job[0], f"The deadline of job {name}", released + 1)
        delay = [("wait", name, step) for step in range(released + 1, deadline)]
        nx.add_path(graph, [parent, *delay, ("job", name)])
        if not job[1]:
            targets.append(("job", name))
        for index, part in enumerate(job[1]):
            hang(("job", name), deadline, (*name, index), part)

    for index, job in enumerate(jobs):
        hang("s", 0, (index,), job)
    return Instance(graph, ["s"], targets)
