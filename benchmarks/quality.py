"""Non-spreading `max_save` with `auto`, against the best published values of the classic cases.

Each family gives a seeded sample from the graphs that were not tuned on. The referee replays every
plan. Schedules that beat the published value go to results/wins.jsonl; `--replay` checks them.
"""

import argparse
import json

import networkx as nx
import pandas as pd

import ffalgo
from tests.shared import load_referee

from .cases import FAMILIES, Case, all_cases, sample
from .common import RESULTS, replayed, save, shared_or_skip

WINS = RESULTS / "wins.jsonl"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=60, help="for each large family")
    parser.add_argument("--small-cases", type=int, default=200)
    parser.add_argument("--tuning", action="store_true", help="use the other half; keep nothing")
    parser.add_argument("--replay", action="store_true")
    given = parser.parse_args()
    shared_or_skip()
    if given.replay:
        replay_wins()
        return
    solve(sample("gen", 1, tuning=True)[0], 1)
    rows = [
        solve(case, 1 if family == "small" else 10)
        for family in FAMILIES
        for case in sample(
            family, given.small_cases if family == "small" else given.cases, tuning=given.tuning
        )
    ]
    table = pd.DataFrame(rows)
    if not given.tuning:
        wins = table[table.saved > table.published]
        kept = wins[["file", "source", "budget", "published", "saved", "schedule"]]
        table = save("quality", table.drop(columns="schedule").to_dict("records"))
        kept.to_json(WINS, orient="records", lines=True)
    print(summarise(table).to_string())


def solve(case: Case, seconds: float) -> dict[str, object]:
    plan = ffalgo.max_save(case.network, [case.source], case.budget, time_limit=seconds)
    saved = case.nodes - len(replayed(case.network, [case.source], plan, case.budget))
    assert saved == plan.value
    assert plan.bound >= case.published, f"the bound cuts off a published plan: {case}"
    print(
        case.file, case.budget, f"{saved - case.published:+}", f"{plan.seconds:.1f} s", flush=True
    )
    figures = {"saved": saved, "bound": plan.bound, "seconds": round(plan.seconds, 2)}
    return case._asdict() | figures | {"schedule": plan.schedule}


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    lead = table.saved - table.published
    counts = table.assign(
        cases=1, wins=lead > 0, ties=lead == 0, losses=lead < 0, proven=table.saved == table.bound
    )
    columns = ["cases", "wins", "ties", "losses", "proven", "saved", "published", "seconds"]
    return counts.groupby("family", sort=False)[columns].sum()


def replay_wins() -> None:
    """Check each kept schedule with the referee alone."""
    cases = {(case.file, case.source, case.budget): case for case in all_cases()}
    lines = WINS.read_text().splitlines()
    for win in map(json.loads, lines):
        case = cases[win["file"], win["source"], win["budget"]]
        graph = nx.from_scipy_sparse_array(case.network.arcs.to_scipy())
        infected = load_referee().infected_at(
            graph, [case.source], win["schedule"], budget=case.budget, spreading=False
        )
        assert case.nodes - len(infected) == win["saved"] > case.published, case
    print(f"All {len(lines)} schedules beat the published value.")


if __name__ == "__main__":
    main()
