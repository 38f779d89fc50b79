"""`auto` in 10 s and `exact` in 60 s on real networks with known optima, and `sqrt-rounding`.

The referee replays every plan. `sqrt-rounding` gets each set of sources and targets that the cases
have for `min_budget`, in the non-spreading model.
"""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ffalgo import Network
from ffalgo.planning import solve

from .common import SHARED, replayed, save, shared_or_skip

LIMITS = {"auto": 10, "exact": 60, "sqrt-rounding": 60}


def main() -> None:
    lines = (shared_or_skip() / "cases" / "optima.jsonl").read_text().splitlines()
    table = save("optima", [row for line in lines for row in runs_of(json.loads(line))])
    table["reached"] = table.value == table.optimum
    table["proven"] = table.status == "optimal"
    print(
        table.groupby("method")
        .agg(
            cases=("value", "size"),
            reached=("reached", "sum"),
            proven=("proven", "sum"),
            longest=("seconds", "max"),
        )
        .to_string()
    )


def runs_of(case: dict[str, Any]) -> Iterator[dict[str, object]]:
    contacts = pd.read_csv(SHARED / "cases" / "networks" / f"{case['network']}.csv")
    network = Network.from_pandas(contacts, directed=case["directed"])
    yield run(network, case, "auto")
    yield run(network, case, "exact")
    if case["objective"] == "min_budget" and case["model"] == "non-spreading":
        yield run(network, case, "sqrt-rounding")


def run(network: Network, case: dict[str, Any], method: str) -> dict[str, object]:
    objective, sources, targets = case["objective"], case["sources"], case.get("targets")
    arguments = objective, network, sources, case.get("budget"), targets
    # The first call compiles, or loads compiled code.
    solve(*arguments, model=case["model"], method=method, time_limit=0.2)
    plan = solve(*arguments, model=case["model"], method=method, time_limit=LIMITS[method])
    infected = replayed(network, sources, plan, case.get("budget") or plan.budget)
    if objective == "max_save":
        assert plan.value == network.num_nodes - len(infected) <= case["optimum"] <= plan.bound
    else:
        assert not infected.intersection(targets or ())
        assert plan.bound <= case["optimum"] <= plan.value
    row = {name: case[name] for name in ("network", "objective", "model", "optimum")}
    print(*row.values(), method, plan, f"{plan.seconds:.1f} s", flush=True)
    figures = {"value": plan.value, "bound": plan.bound, "status": plan.status}
    return row | {"method": method} | figures | {"seconds": round(plan.seconds, 2)}


if __name__ == "__main__":
    main()
