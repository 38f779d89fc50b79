"""The paper's greedy algorithm as one would first write it with NetworkX: the yardstick."""

from collections.abc import Hashable
from typing import Any

import networkx as nx


def greedy(graph: "nx.Graph[Any]", source: Hashable, budget: int) -> set[Hashable]:
    """Who is saved. For each dose, one breadth-first search from every person scores them."""
    falls_at = nx.single_source_shortest_path_length(graph, source)
    saved: set[Hashable] = set()
    for step in range(1, max(falls_at.values()) + 1):
        for _ in range(budget):
            best: set[Hashable] = set()
            for person in falls_at:
                if falls_at[person] >= step:
                    hops = nx.single_source_shortest_path_length(graph, person)
                    gain = {v for v in hops if step + hops[v] <= falls_at[v]} - saved
                    best = max(best, gain, key=len)
            saved |= best
    return saved
