"""Read a generated CSV into a Network, against pandas.read_csv of the same file with text ids.

Four files: random pairs among many people and among few, with and without a date and a duration.
pandas leaves the dates as text. Each time is the best of several runs, and the people and pairs
read are checked against those written. The aim is a ratio of 3 or less.

python -m benchmarks.reading [--rows 5000000]
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv

from ffalgo.readers import read_network

from .common import save, timed

MOST_RATIO = 3
FEW_PEOPLE = 2_000


def write_contacts(path: Path, rows: int, size: int, timed_rows: bool) -> tuple[int, int]:
    """Write random contacts among `size` people. Returns the people and pairs to expect."""
    random = np.random.default_rng(0)
    tails, heads = random.integers(size, size=(2, rows))
    columns = {
        name: compute.binary_join_element_wise("P", pa.array(ends).cast(pa.string()), "")
        for name, ends in (("source", tails), ("target", heads))
    }
    if timed_rows:
        starts = np.datetime64("2024-03-01") + np.sort(
            random.integers(30 * 86400, size=rows)
        ).astype("timedelta64[s]")
        columns |= {"time": starts, "duration": random.integers(20, 3600, size=rows)}
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))
    keys = (np.minimum(tails, heads) * size + np.maximum(tails, heads))[tails != heads]
    return len(np.unique([tails, heads])), len(np.unique(keys))


def measure(path: Path, rows: int, size: int, timed_rows: bool, repeats: int) -> dict[str, object]:
    people, pairs = write_contacts(path, rows, size, timed_rows)
    with_pandas = partial(pd.read_csv, path, dtype={"source": str, "target": str})
    baseline = timed(with_pandas, repeats)[0]
    seconds, network = timed(partial(read_network, path), repeats)
    if (network.num_nodes, network.num_edges) != (people, pairs):
        raise SystemExit(f"Read {network}, but wrote {people:,} people and {pairs:,} pairs.")
    return {
        "columns": "source,target,time,duration" if timed_rows else "source,target",
        "rows": rows,
        "people": people,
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
        # A first small read loads the compiled code.
        write_contacts(path, 100, 20, timed_rows=True)
        read_network(path)
        many = max(arguments.rows // 5, 2)
        rows = [
            measure(path, arguments.rows, size, timed_rows, arguments.repeats)
            for size in (many, FEW_PEOPLE)
            for timed_rows in (False, True)
        ]
    save("reading", rows)


if __name__ == "__main__":
    main()
