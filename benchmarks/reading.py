"""Read a generated CSV into a Network, against pandas.read_csv of the same file with text ids.

The files are random pairs among many people and among few, with and without a date and a duration,
a line list, and a log of visits. pandas leaves the dates as text. Each time is the best of several
runs, and the people and pairs read are checked against those written. The aim is a ratio of 3 or
less.

python -m benchmarks.reading [--rows 5000000]
"""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv

from ffalgo.readers import read_network

from .common import save, timed

MOST_RATIO = 3
FEW_PEOPLE = 2_000
FIRST_DAY = np.datetime64("2024-03-01")
ID_COLUMNS = ("source", "target", "case_id", "infector", "person", "place")


class Generated(NamedTuple):
    """A file's columns, and the people and pairs to expect of it."""

    columns: dict[str, Any]
    people: int
    pairs: int


def as_ids(numbers: np.ndarray, prefix: str = "P", absent: np.ndarray | None = None) -> Any:
    digits = pa.array(numbers, mask=absent).cast(pa.string())
    return compute.binary_join_element_wise(prefix, digits, "")


def as_times(seconds: np.ndarray) -> np.ndarray:
    return FIRST_DAY + seconds.astype("timedelta64[s]")


def count_pairs(tails: np.ndarray, heads: np.ndarray) -> int:
    keys = np.minimum(tails, heads) << 32 | np.maximum(tails, heads)
    return len(np.unique(keys[tails != heads]))


def contacts(rows: int, *, few: bool, dated: bool) -> Generated:
    random = np.random.default_rng(0)
    tails, heads = random.integers(FEW_PEOPLE if few else rows // 5, size=(2, rows))
    columns = {"source": as_ids(tails), "target": as_ids(heads)}
    if dated:
        columns["time"] = as_times(np.sort(random.integers(30 * 86400, size=rows)))
        columns["duration"] = random.integers(20, 3600, size=rows)
    return Generated(columns, len(np.unique([tails, heads])), count_pairs(tails, heads))


def line_list(rows: int) -> Generated:
    """Seven cases in ten name an earlier one as their infector."""
    random = np.random.default_rng(0)
    cases = np.arange(rows)
    lone = (random.random(rows) < 0.3) | (cases == 0)
    columns = {
        "case_id": as_ids(cases),
        "infector": as_ids((random.random(rows) * cases).astype(np.int64), absent=lone),
        "age": random.integers(100, size=rows),
        "sex": random.choice(["f", "m"], size=rows),
        "onset": FIRST_DAY + cases * 300 // rows,
    }
    return Generated(columns, rows, int((~lone).sum()))


def visit_log(rows: int) -> Generated:
    """At each place a visitor comes every hour, and overlaps with the next one alone."""
    random = np.random.default_rng(0)
    people = random.integers(rows // 5, size=rows)
    hours, places = np.divmod(np.arange(rows), many_places := max(rows // 500, 2))
    starts = hours * 3600 + random.integers(600, size=rows)
    columns = {
        "person": as_ids(people),
        "place": as_ids(places, "L"),
        "start": as_times(starts),
        "end": as_times(starts + 5400),
    }
    pairs = count_pairs(people[:-many_places], people[many_places:])
    return Generated(columns, len(np.unique(people)), pairs)


FILES: list[Callable[[int], Generated]] = [
    *(partial(contacts, few=few, dated=dated) for few in (False, True) for dated in (False, True)),
    line_list,
    visit_log,
]


def write(path: Path, file: Generated) -> None:
    csv.write_csv(pa.table(file.columns), path, csv.WriteOptions(quoting_style="none"))


def measure(
    path: Path, generate: Callable[[int], Generated], rows: int, repeats: int
) -> dict[str, object]:
    # A first small read loads the compiled code.
    write(path, generate(1000))
    read_network(path)
    write(path, file := generate(rows))
    with_pandas = partial(pd.read_csv, path, dtype=dict.fromkeys(ID_COLUMNS, str))
    baseline = timed(with_pandas, repeats)[0]
    seconds, network = timed(partial(read_network, path), repeats)
    if (network.num_nodes, network.num_edges) != (file.people, file.pairs):
        raise SystemExit(
            f"Read {network}, but wrote {file.people:,} people and {file.pairs:,} pairs."
        )
    return {
        "columns": ",".join(file.columns),
        "rows": rows,
        "people": file.people,
        "pandas_s": baseline,
        "ffalgo_s": seconds,
        "ratio": seconds / baseline,
        "within_3": seconds <= MOST_RATIO * baseline,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "contacts.csv"
        results = [measure(path, file, arguments.rows, arguments.repeats) for file in FILES]
    save("reading", results)


if __name__ == "__main__":
    main()
