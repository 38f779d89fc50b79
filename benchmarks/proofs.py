"""How many of the classic cases `auto` proves: 10 s for family `small`, and 60 s for the others.

Each family gives a seeded sample from the graphs that were not tuned on. The referee replays every
plan, and no bound may cut off a published value.
"""

import argparse

import pandas as pd

from .cases import FAMILIES, sample
from .common import save, shared_or_skip
from .quality import solve, summarise


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=20, help="for each large family")
    parser.add_argument("--small-cases", type=int, default=200)
    given = parser.parse_args()
    shared_or_skip()
    rows = [
        solve(case, 10 if family == "small" else 60)
        for family in FAMILIES
        for case in sample(family, given.small_cases if family == "small" else given.cases)
    ]
    table = save("proofs", pd.DataFrame(rows).drop(columns="schedule").to_dict("records"))
    print(summarise(table).to_string())


if __name__ == "__main__":
    main()
