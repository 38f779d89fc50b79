"""Under uncertainty: beside a published peer, on small calls, and at a million people.

python -m benchmarks.peers [email|small|million]
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd

import ffalgo

from .common import save, shared_or_skip, timed
from .large import outbreak_in

EMAIL_SOURCES = [1, 822, 7, 82, 819, 374, 575, 545, 934, 153]
# By doses: what SandIMIN leaves infected on this case, by its own estimate.
PEER = {10: 75.3, 50: 44.4}
SEEDS = range(5)
MILLION = {
    "town, near the threshold": ("town", 20, {"transmission": 0.15}),
    "town, fast": ("town", 50, {"transmission": 0.25, "incubation": 1, "efficacy": 0.9}),
    "attachment, slow": ("attachment", 2, {"transmission": 0.1, "efficacy": 0.9}),
    "attachment, fast": ("attachment", 3, {"transmission": 0.25, "incubation": 1}),
    "town, ten cases": ("town", 5, {"transmission": 0.25, "cases": 10}),
    "attachment, ten cases": ("attachment", 10, {"transmission": 0.08, "cases": 10}),
}


def email_network() -> ffalgo.Network:
    """Each arc's chance is 1 over its head's in-degree, self-loops counted."""
    path = shared_or_skip() / "data/files/email-Eu-core.txt"
    arcs = pd.read_csv(path, sep=" ", skiprows=1, names=["source", "target"])
    arcs["chance"] = 1 / arcs.groupby("target")["source"].transform("size")
    return ffalgo.Network.from_pandas(arcs, directed=True)


def email() -> None:
    network, rows = email_network(), []
    given: dict[str, Any] = {"transmission": "chance", "threads": 1}
    ffalgo.min_burn(network, EMAIL_SOURCES, [10, 0], time_limit=1, **given)
    for seed in SEEDS:
        for doses, peer in PEER.items():
            plan = ffalgo.min_burn(
                network, EMAIL_SOURCES, [doses, 0], time_limit=1, seed=seed, **given
            )
            fresh = ffalgo.evaluate(
                network, EMAIL_SOURCES, plan.schedule, samples=200_000, seed=99, **given
            )
            figures = {"infected": fresh.mean_infected, "peer": peer, "seconds": plan.seconds}
            rows.append({"doses": doses, "seed": seed, **figures})
    save("peers_email", rows)


def small() -> None:
    path = shared_or_skip() / "data/workplace/workplace_InVS15_tij.dat.gz"
    network = ffalgo.read_network(path, columns="time,source,target", seconds_per_row=20)
    disease = {"transmission": {"per_minute": 0.02}, "time_unit": "seconds", "efficacy": 0.9}
    disease |= {"incubation": 2, "infectious_steps": 4, "threads": 1}
    rows = []
    for call in ({"method": "greedy"}, {"time_limit": 0.05}):
        options: Any = disease | call
        plans = [
            ffalgo.min_burn(network, network.ids[first : first + 3], 2, **options)
            for first in range(0, 63, 3)
        ]
        seconds = [plan.seconds for plan in plans]
        rows.append({"call": call, "median_seconds": np.median(seconds[1:])})
    save("peers_small", rows)


def one_of_a_million(name: str) -> dict[str, Any]:
    kind, budget, settings = MILLION[name]
    disease: Any = dict(settings)
    count = disease.pop("cases", 0)
    warm, cases, _ = outbreak_in(kind, 100_000)
    ffalgo.min_burn(warm, cases, budget, time_limit=2, **disease)
    network, sources, _ = outbreak_in(kind, 1_000_000)
    if count:
        sources = network.ids_at(np.random.default_rng(0).choice(1_000_000, count, replace=False))
    seconds, plan = timed(
        lambda: ffalgo.min_burn(network, sources, budget, time_limit=30, **disease)
    )
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    table = ffalgo.compare(network, sources, budget, plan=plan, samples=512, seed=1, **disease)
    rival = table[1:].sort_values("infected").iloc[0]
    return {
        "case": name,
        "seconds": seconds,
        "gigabytes": gigabytes,
        "infected": table["infected"][0],
        "best_baseline": rival["strategy"],
        "its_infected": rival["infected"],
        "beats_all": bool((table["difference_low"][1:] > 0).all()),
    }


def million() -> None:
    """Each in a process of its own, for its peak of memory."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        save("peers_million", list(pool.map(one_of_a_million, MILLION)))


if __name__ == "__main__":
    for part in (email, small, million):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
