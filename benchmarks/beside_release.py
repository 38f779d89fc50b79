"""Importing, running and installing, beside a release on the same machine.

    python -m benchmarks.beside_release RELEASE [--only import run install million] [--rounds 1]

RELEASE is a checkout of the release, with its own .venv. Each command is a new process, timed
whole, and the two take turns. Neo4j is fetched, and the kernels compiled, before the clock starts.

- import: 300,000 generated people and 1.5 million contacts, from CSV files into a new FFALGO_HOME,
  so that Neo4j and Prefect each make their database. The stored counts are checked afterwards.
- million: the same with a million people, for this checkout alone.
- run: `ffalgo run` with nothing started, in the units of benchmarks/commands.py.
- install: `make install` in a copy of this checkout, with uv and with pip, each with no cache.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd

from ffalgo.store.connection import connect
from ffalgo.store.local import LocalServer

from .commands import IMPORT, RUN, UNIT, Bench
from .common import RESULTS, save, timed
from .database_store import write_files

CHECKOUT = Path(__file__).resolve().parents[1]
JOBS = ("import", "run", "install", "million")
COUNTS = "RETURN COUNT { (:Person) } AS people, COUNT { ()-[:CONTACT]->() } AS pairs"
RUNS_A_ROUND = 2

Row = dict[str, object]


def compared(job: str, unit: str, ours: list[float], theirs: list[float], goal: str = "") -> Row:
    figures = {"ours": median(ours), "other": median(theirs), "rounds": len(ours)}
    print(job, figures, flush=True)
    return {
        "job": job,
        "unit": unit,
        **figures,
        "ratio": median(ours) / median(theirs),
        "goal": goal,
    }


def time_import(python: str, files: tuple[Path, Path], people: int, folder: Path) -> float:
    bench = Bench(folder, python)
    try:
        arguments = ("import", str(files[0]), "--people", str(files[1]), "--format", "json")
        seconds, printed = bench.python("-m", "ffalgo.cli", *arguments)
        pairs = files[0].read_bytes().count(b"\n") - 1
        assert json.loads(printed)["new_contacts"] == pairs
        with LocalServer(folder / "home").lease() as address, connect(address) as database:
            assert database.read(COUNTS) == [{"people": people, "pairs": pairs}]
    finally:
        bench.ffalgo("db", "stop", "--force")
        shutil.rmtree(folder)
    return seconds


def time_run(bench: Bench) -> float:
    before, seconds, after = bench.python(*UNIT)[0], bench.ffalgo(*RUN), bench.python(*UNIT)[0]
    return 2 * seconds / (before + after)


def time_install(uv: str, folder: Path) -> float:
    left_out = shutil.ignore_patterns(".venv", ".git", "build", "__pycache__", "*.egg-info")
    shutil.copytree(CHECKOUT, folder, ignore=left_out)
    command = ["make", "install", f"UV={uv}", f"PYTHON={Path(sys.executable).resolve()}"]
    settings = os.environ | {"PIP_NO_CACHE_DIR": "1", "UV_CACHE_DIR": str(folder / "uv-cache")}
    seconds, said = timed(lambda: subprocess.check_output(command, cwd=folder, env=settings))
    assert b"uv failed" not in said
    subprocess.run([folder / ".venv/bin/ffalgo", "--version"], check=True, capture_output=True)
    shutil.rmtree(folder)
    return seconds


def measure(jobs: list[str], release: Path, rounds: int, scratch: Path) -> Iterator[Row]:
    pythons = sys.executable, str(release.resolve() / ".venv/bin/python")
    benches = [Bench(scratch / f"town-{number}", python) for number, python in enumerate(pythons)]
    if {"import", "run", "million"} & set(jobs):
        for bench in benches:
            bench.ffalgo(*IMPORT)
            if "run" in jobs:
                bench.ffalgo(*RUN)
    if "import" in jobs:
        files = write_files(scratch, 300_000)
        times = [
            time_import(python, files, 300_000, scratch / "import") for python in pythons * rounds
        ]
        yield compared("import 300,000", "s", times[::2], times[1::2], "ratio 0.4")
    if "run" in jobs:
        units = [time_run(bench) for bench in benches * rounds * RUNS_A_ROUND]
        yield compared("run, nothing started", "units", units[::2], units[1::2], "ours 6")
    if "install" in jobs:
        uv = shutil.which("uv") or shutil.which("uv", path=Path(sys.executable).parent)
        if uv is None:
            raise SystemExit("This needs uv: pip install uv")
        times = [time_install(each, scratch / "install") for each in (uv, "") * rounds]
        yield compared("install, uv against pip", "s", times[::2], times[1::2])
    if "million" in jobs:
        files = write_files(scratch, 1_000_000)
        seconds = time_import(sys.executable, files, 1_000_000, scratch / "import")
        yield {"job": "import 1,000,000", "unit": "s", "ours": seconds, "rounds": 1}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("--only", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()
    stored = RESULTS / "beside_release.csv"
    earlier = pd.read_csv(stored).to_dict("records") if stored.exists() else []
    rows: dict[object, Row] = {row["job"]: dict(row) for row in earlier}
    with TemporaryDirectory() as scratch:
        for row in measure(options.only, options.release, options.rounds, Path(scratch)):
            rows[row["job"]] = row
            save("beside_release", list(rows.values()))


if __name__ == "__main__":
    main()
