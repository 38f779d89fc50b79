"""Would CP-SAT prove what `auto` leaves open? Needs `pip install ortools`, which ffalgo does not.

Of the cases that `quality` did not prove, each family gives those with the narrowest gap. CP-SAT is
asked only whether one more person can be saved, and gets a core for 60 s. Its full linear
relaxation is turned on, which did best of four settings on two small cases.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import networkx as nx
import pandas as pd
from ortools.sat.python import cp_model

from .cases import Case, sample
from .common import RESULTS, save, shared_or_skip

CASES, SECONDS = 4, 60
# Later infections are not counted. That makes the program smaller, and a proof stays a proof.
MOST_STEPS = 30


def main() -> None:
    shared_or_skip()
    solved = sample("small", 1)[0]
    assert is_out_of_reach(solved, solved.published + 1)
    assert not is_out_of_reach(solved, solved.published)
    table = pd.read_csv(RESULTS / "quality.csv").eval("gap = bound - saved")
    left_open = table.query("gap > 0 and family != 'small'").sort_values("gap", kind="stable")
    with ThreadPoolExecutor(2) as pool:
        rows = pool.map(measure, left_open.groupby("family").head(CASES).to_dict("records"))
    save("cp_sat", list(rows))


def measure(row: dict[Any, Any]) -> dict[str, object]:
    case, start = Case(*(row[name] for name in Case._fields)), time.perf_counter()
    proven = is_out_of_reach(case, row["saved"] + 1)
    return row | {"proven": proven, "seconds": time.perf_counter() - start}


def is_out_of_reach(case: Case, saved: int) -> bool:
    """Whoever is well once there have been `saved` doses could have had one, so it ends there."""
    graph = nx.from_scipy_sparse_array(case.network.arcs.to_scipy())
    distance = nx.single_source_shortest_path_length(graph, case.source)
    last = min(math.ceil(saved / case.budget), MOST_STEPS)
    model = cp_model.CpModel()
    states = [(v, t) for v, first in distance.items() if first for t in range(first, last + 1)]
    ill, dosed = ({state: model.new_bool_var("") for state in states} for _ in range(2))
    for v, t in states:
        model.add_at_most_one(ill[v, t], dosed[v, t])
        if t > distance[v]:
            model.add_implication(ill[v, t - 1], ill[v, t])
            model.add_implication(dosed[v, t - 1], dosed[v, t])
        if t == 1:
            model.add_bool_or(ill[v, t], dosed[v, t])
        for u in graph[v]:
            if (u, t - 1) in ill:
                model.add_bool_or(~ill[u, t - 1], ill[v, t], dosed[v, t])
    for step in range(1, last + 1):
        model.add(sum(dosed[v, t] for v, t in states if t == step) <= case.budget * step)
    model.add(1 + sum(ill[v, t] for v, t in states if t == last) <= case.nodes - saved)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_time_in_seconds = SECONDS
    return bool(solver.solve(model) == cp_model.INFEASIBLE)


if __name__ == "__main__":
    main()
