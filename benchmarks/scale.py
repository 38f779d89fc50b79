"""`auto` with `time_limit=30` for every objective and model, on a million generated people.

Each network runs in a process of its own, and memory is that process's peak so far, the network
included. `simulate` replays each plan against its budget. `max_save` and `min_burn` get 2 doses a
step, and `min_doses` twice what `min_budget` found. Baselines run as methods, with no time limit.
"""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import ffalgo
from ffalgo.methods import BASELINES, MODELS, OBJECTIVES
from ffalgo.planning import solve

from .common import save
from .large import KINDS, outbreak_in


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=1_000_000)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--networks", nargs="+", default=KINDS, choices=KINDS)
    given = parser.parse_args()
    rows = []
    for kind in given.networks:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            pool.submit(plan_all, kind, 2000, 0.3).result()
            rows += pool.submit(plan_all, kind, given.people, given.seconds).result()
    save("scale", rows)


def plan_all(kind: str, size: int, seconds: float) -> list[dict[str, object]]:
    network, sources, group = outbreak_in(kind, size)
    rows, least_budget = [], 0
    for model, objective in product(MODELS, OBJECTIVES):
        budget = {"min_budget": None, "min_doses": 2 * least_budget}.get(objective, 2)
        targets = group if objective in ("min_budget", "min_doses") else None
        arguments = objective, network, sources, budget, targets
        plan = solve(*arguments, model=model, time_limit=seconds)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        outcome = ffalgo.simulate(network, sources, plan.schedule, model=model, budget=budget)
        assert outcome.num_infected == plan.outcome.num_infected
        assert plan.status in ("optimal", "feasible")
        assert not targets or not outcome.infected.intersection(targets)
        least_budget = plan.budget

        others = [solve(*arguments, model=model, method=name) for name in BASELINES]
        values = [other.value for other in others if other.status in ("optimal", "feasible")]
        best = max if objective == "max_save" else min
        assert best([*values, plan.value]) == plan.value
        rows.append(
            {"network": kind, "model": model, "objective": objective}
            | {"value": plan.value, "bound": plan.bound, "baseline": best(values, default=None)}
            | {"seconds": round(plan.seconds, 1), "peak_mb": megabytes}
        )
        print(size, *rows[-1].values(), plan.method, flush=True)
    return rows


if __name__ == "__main__":
    main()
