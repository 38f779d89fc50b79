"""The simulator and the greedy methods on large generated networks, with compiled code warm.

The unit is one `scipy.sparse.csgraph.breadth_first_order` on the same network in the same run.
Times are the best of five, and memory is the peak of NumPy's and Numba's allocations in one call.
"""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import breadth_first_order

import ffalgo
from ffalgo import generators

from . import textbook
from .common import save, timed
from .large import KINDS, outbreak_in

Row = dict[str, object]


def main() -> None:
    save("speed", [row for kind in KINDS for size in (10**5, 10**6) for row in units(kind, size)])
    save("sampled_greedy", list(sampled_against_greedy()))
    save("textbook", list(greedy_against_textbook()))


def units(kind: str, size: int) -> Iterator[Row]:
    network, sources, _ = outbreak_in(kind, size)
    matrix, start = network.arcs.to_scipy(), int(network.locate(sources, "sources")[0])
    unit, _ = timed(partial(breadth_first_order, matrix, start, return_predecessors=False), 5)
    doses = ffalgo.max_save(network, sources, 2, method="random").schedule
    jobs: dict[str, Callable[[], object]] = {
        f"simulate, {model}": partial(ffalgo.simulate, network, sources, doses, model=model)
        for model in ("non-spreading", "spreading")
    }
    if kind == "attachment":
        jobs["sampled-greedy"] = partial(
            ffalgo.max_save, network, sources, 2, model="spreading", method="sampled-greedy"
        )
    for name, job in jobs.items():
        seconds, _ = timed(job, 5)
        tracemalloc.start()
        job()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        sizes = {"network": kind, "people": network.num_nodes, "contacts": network.num_edges}
        yield sizes | {"job": name, "seconds": seconds, "units": seconds / unit, "mb": megabytes}


def sampled_against_greedy() -> Iterator[Row]:
    for seed in range(20):
        network = generators.preferential_attachment(20_000, seed=seed)
        source = int(np.random.default_rng(seed).integers(20_000))
        exact, sampled = (
            ffalgo.max_save(network, [source], 2, model="spreading", method=method).averted
            for method in ("greedy", "sampled-greedy")
        )
        yield {"seed": seed, "greedy": exact, "sampled": sampled, "share": sampled / exact}


def greedy_against_textbook() -> Iterator[Row]:
    for seed in range(3):
        graph = nx.barabasi_albert_graph(1000, 5, seed=seed)
        slow, saved = timed(partial(textbook.greedy, graph, 500, 2))
        job = partial(ffalgo.max_save, graph, [500], 2, model="spreading", method="greedy")
        fast, plan = timed(job, 5)
        # The two break ties differently.
        assert abs(plan.averted - len(saved)) <= 0.02 * len(saved)
        yield {"seed": seed, "textbook": slow, "greedy": fast, "ratio": slow / fast}


if __name__ == "__main__":
    main()
