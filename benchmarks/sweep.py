"""Does a sweep scale? The same grid on one single-threaded Dask worker, and on two.

    python -m benchmarks.sweep [--people 20000] [--plan-seconds 4] [--rounds 4]

The clock covers the whole flow: reading a generated network from Neo4j, sending it to the workers,
planning and storing. Each plan is limited by iterations and not by time, so that both clusters do
the same work, and they must give the same figures. A trial sets the iterations so that a plan takes
about `--plan-seconds`, and a tiny sweep first loads the compiled code on each worker.

A shared machine's speed drifts by tens of percent within minutes. So the clusters take turns, in
the order 1, 2, 2, 1, …, and the result is the ratio of their total times.
"""

import argparse
import json
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ffalgo
from ffalgo.flows.runtime.prefect_server import prefect_server
from ffalgo.store.connection import connect
from ffalgo.store.reading import read_network

from .common import save, timed
from .database_store import load_generated, use_home

BUDGETS = list(range(8, 28, 2))
# Too many for any of the budgets to contain at once, which would end a search early.
SOURCES = [f"p{number}" for number in range(10)]
WANTED_SPEEDUP = 1.6


def write_scenario(folder: Path, iterations: int) -> str:
    path = folder / f"sweep-{iterations}.toml"
    path.write_text(
        f'name = "sweep"\n[outbreak]\nsources = {json.dumps(SOURCES)}\n'
        f'[plan]\nbudget = 5\nmethod = "local-search"\nthreads = 1\niterations = {iterations}\n'
    )
    return str(path)


def iterations_for(network: ffalgo.Network, seconds: float) -> int:
    def trial(iterations: int) -> float:
        options = {"method": "local-search", "threads": 1, "iterations": iterations}
        return ffalgo.max_save(network, SOURCES, BUDGETS[len(BUDGETS) // 2], **options).seconds

    trial(1000)  # loads the compiled code
    iterations = 1000
    while (taken := trial(iterations)) < seconds / 2 and iterations < 10**8:
        iterations *= 2
    return max(round(iterations * seconds / taken), 1)


def sweep_on(workers: int, folder: Path, iterations: int) -> tuple[float, list[dict[str, Any]]]:
    from distributed import LocalCluster

    from ffalgo.flows.sweep_flow import sweep_scenario

    with LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        address = cluster.scheduler_address
        sweep_scenario(write_scenario(folder, 10), BUDGETS[:4], dask=address)
        scenario = write_scenario(folder, iterations)
        seconds, report = timed(lambda: sweep_scenario(scenario, BUDGETS, dask=address))
    return seconds, report.rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=20_000)
    parser.add_argument("--plan-seconds", type=float, default=4)
    parser.add_argument("--rounds", type=int, default=4)
    options = parser.parse_args()
    with ExitStack() as stack:
        home = Path(stack.enter_context(TemporaryDirectory()))
        use_home(home)
        server = stack.enter_context(prefect_server())
        database = stack.enter_context(connect())
        load_generated(database, options.people, "Person", "CONTACT")
        server.wait()
        iterations = iterations_for(read_network(database), options.plan_seconds)
        results = {
            (number, workers): sweep_on(workers, home, iterations)
            for number in range(1, options.rounds + 1)
            for workers in ((1, 2) if number % 2 else (2, 1))
        }
    figures = [[{**row, "seconds": None} for row in rows] for _, rows in results.values()]
    assert all(each == figures[0] for each in figures)
    table = save(
        "sweep",
        [
            {
                "round": number,
                "workers": workers,
                "people": options.people,
                "plans": len(rows),
                "seconds": seconds,
                "seconds planning": sum(row["seconds"] for row in rows),
                "times faster": results[number, 1][0] / seconds,
            }
            for (number, workers), (seconds, rows) in results.items()
        ],
    )
    one, two = table.groupby("workers")["seconds"].sum()
    print(f"Over all rounds, two workers were {one / two:.2f} times as fast as one.")
    if one / two < WANTED_SPEEDUP:
        raise SystemExit(f"That is less than {WANTED_SPEEDUP}.")


if __name__ == "__main__":
    main()
