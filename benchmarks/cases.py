"""The classic Firefighter cases, split by graph into a half to tune on and a half to report on."""

import csv
import random
from functools import cache
from typing import NamedTuple

import numpy as np

from ffalgo import Network

from .common import SHARED

FAMILIES = ("small", "random", "geometric", "gen")


class Case(NamedTuple):
    family: str
    file: str
    nodes: int
    source: int
    budget: int
    published: int

    @property
    def network(self) -> Network:
        return _network(self.file, self.nodes)


@cache
def all_cases() -> list[Case]:
    with open(SHARED / "cases" / "benchmark.csv", newline="") as table:
        return [
            Case(
                row["family"],
                row["file"],
                *(int(row[name]) for name in ("nodes", "source", "budget", "best_saved")),
            )
            for row in csv.DictReader(table)
        ]


def sample(family: str, count: int, *, tuning: bool = False) -> list[Case]:
    """Seeded. No graph is in both halves."""
    rng = random.Random(family)
    cases = [case for case in all_cases() if case.family == family]
    files = sorted({case.file for case in cases})
    tuned_on = set(rng.sample(files, len(files) // 2))
    half = [case for case in cases if (case.file in tuned_on) == tuning]
    rng.shuffle(half)
    return half[:count]


@cache
def _network(file: str, nodes: int) -> Network:
    ends = np.loadtxt(SHARED / "cases" / "benchmark" / file, np.int32)
    return Network(range(nodes), ends[:, 0], ends[:, 1])
