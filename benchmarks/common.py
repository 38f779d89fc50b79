"""What all benchmarks share: where the data is, a stopwatch, and the table of results."""

import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ffalgo import Network, Plan
from tests.shared import SHARED, load_referee

RESULTS = Path(__file__).resolve().parent / "results"

Result = TypeVar("Result")


def timed(job: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The shortest of several runs in seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def save(name: str, rows: Sequence[Mapping[str, object]]) -> pd.DataFrame:
    """Print the rows and keep them as results/<name>.csv."""
    table = pd.DataFrame(rows)
    RESULTS.mkdir(exist_ok=True)
    table.to_csv(RESULTS / f"{name}.csv", index=False, float_format="%.6g")
    print(table.to_string(index=False, float_format="{:.4g}".format))
    return table


def replayed(network: Network, sources: Sequence[Hashable], plan: Plan, budget: int) -> set[Any]:
    """Who is infected when the referee, which shares no code with ffalgo, plays the plan."""
    ids = network.ids.tolist()
    graph = {person: [ids[v] for v in network.arcs.row(u)] for u, person in enumerate(ids)}
    spreading = plan.model == "spreading"
    infected = load_referee().infected_at(
        graph, sources, plan.schedule, budget=budget, spreading=spreading
    )
    assert set(infected) == plan.outcome.infected
    return set(infected)


def shared_or_skip() -> Path:
    if not SHARED.is_dir():
        print("Skipped: the reference folder ../shared is absent.")
        raise SystemExit(0)
    return SHARED
