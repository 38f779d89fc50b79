"""Non-spreading `max_save` with `auto` on networks of realistic size: the plans and their bounds.

The referee replays every plan. A plan that beats the best value known goes to
results/midsize_best.jsonl, and counts as the best known from then on. Only a full run with the
usual limit writes the table; a longer `--seconds` is the way to look for better values.

`--fresh` draws other sources for each case. The best known is then that of its own runs and of one
that is four times as long.
"""

import argparse
import json
import random
from collections.abc import Callable
from functools import cache
from typing import Any

import pandas as pd

import ffalgo
from ffalgo import Network, Plan, generators
from tests.shared import load_referee

from .common import RESULTS, SHARED, replayed, save, shared_or_skip

BEST = RESULTS / "midsize_best.jsonl"
SEEDS, SECONDS = 5, 10.0
GENERATED: dict[str, Callable[[], Network]] = {
    "town(20000)": lambda: generators.town(20_000),
    "preferential_attachment(100000, 5, 1)": lambda: generators.preferential_attachment(
        100_000, 5, 1
    ),
}

Case = dict[str, Any]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=SEEDS)
    parser.add_argument("--seconds", type=float, default=SECONDS)
    parser.add_argument("--cases", type=int, nargs="+", help="lines of the file, counted from 0")
    parser.add_argument("--fresh", type=int, metavar="SEED", help="draw other sources")
    given = parser.parse_args()
    lines = (shared_or_skip() / "cases" / "midsize.jsonl").read_text().splitlines()
    cases = [json.loads(line) | {"case": number} for number, line in enumerate(lines)]
    cases = [case for case in cases if given.cases is None or case["case"] in given.cases]
    if given.fresh is not None:
        rng = random.Random(given.fresh)
        save("midsize_fresh", [measure_fresh(c, rng, given.seeds, given.seconds) for c in cases])
        return
    rows = [measure(case, given.seeds, given.seconds) for case in cases]
    if (given.seeds, given.seconds, given.cases) == (SEEDS, SECONDS, None):
        table = save("midsize", rows)
    else:
        table = pd.DataFrame(rows)
        print(table.to_string(index=False, float_format="{:.4g}".format))
    print(
        f"Share of the best known: least mean {table.mean_share.min():.1%}, "
        f"worst run {table.worst_share.min():.1%}. Mean gap: {table.gap.mean():.1%} of the people; "
        f"from the released bound to the best then known, {table.released_gap.mean():.1%}."
    )


def measure(case: Case, seeds: int, seconds: float) -> dict[str, object]:
    best, plans = best_known(case), [solve(case, seed, seconds) for seed in range(seeds)]
    if (plan := max(plans, key=lambda plan: plan.value)).value > best:
        best = plan.value
        found = {"case": case["case"], "saved": best, "schedule": plan.schedule}
        kept = kept_plans() | {case["case"]: found}
        BEST.write_text("".join(json.dumps(kept[number]) + "\n" for number in sorted(kept)))
    return summarise(case, plans, best) | {
        "released_bound": case["released_bound"],
        "released_gap": (case["released_bound"] - case["best_known"]) / case["people"],
    }


def measure_fresh(case: Case, rng: random.Random, seeds: int, seconds: float) -> dict[str, object]:
    people = network_of(case["network"]).ids.tolist()
    case = case | {"sources": rng.sample(people, len(case["sources"]))}
    plans = [solve(case, seed, seconds) for seed in range(seeds)]
    best = max(plan.value for plan in [*plans, solve(case, seeds, 4 * seconds)])
    return summarise(case, plans, best)


def solve(case: Case, seed: int, seconds: float) -> Plan:
    network, sources, budget = network_of(case["network"]), case["sources"], case["budget"]
    assert network.num_nodes == case["people"]
    plan = ffalgo.max_save(network, sources, budget, time_limit=seconds, seed=seed)
    assert case["people"] - len(replayed(network, sources, plan, budget)) == plan.value
    print(case["case"], seed, plan.value, plan.bound, f"{plan.seconds:.1f} s", flush=True)
    return plan


def summarise(case: Case, plans: list[Plan], best: float) -> dict[str, object]:
    values, bounds = pd.Series([p.value for p in plans]), pd.Series([p.bound for p in plans])
    assert bounds.min() >= best, f"a bound cuts off a known plan of case {case['case']}"
    return {
        "case": case["case"],
        "network": case["network"].split("/")[-1],
        "budget": case["budget"],
        "best_known": best,
        "mean_share": values.mean() / best,
        "worst_share": values.min() / best,
        "bound": bounds.mean(),
        "gap": (bounds - values).mean() / case["people"],
        "seconds": max(plan.seconds for plan in plans),
    }


def best_known(case: Case) -> float:
    """The value given with the case, or that of our kept plan, once it has been played again."""
    if (kept := kept_plans().get(case["case"])) is None:
        return float(case["best_known"])
    network = network_of(case["network"])
    schedule = [tuple(dose) for dose in kept["schedule"]]
    ids = network.ids.tolist()
    graph = {person: [ids[v] for v in network.arcs.row(u)] for u, person in enumerate(ids)}
    infected = load_referee().infected_at(
        graph, case["sources"], schedule, budget=case["budget"], spreading=False
    )
    assert case["people"] - len(infected) == kept["saved"]
    return float(max(kept["saved"], case["best_known"]))


def kept_plans() -> dict[int, Case]:
    lines = BEST.read_text().splitlines() if BEST.exists() else []
    return {plan["case"]: plan for plan in map(json.loads, lines)}


@cache
def network_of(name: str) -> Network:
    if name in GENERATED:
        return GENERATED[name]()
    return ffalgo.read_network(SHARED / name, directed=False)


if __name__ == "__main__":
    main()
