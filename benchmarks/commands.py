"""How long do the everyday commands take, less the planning?

    python -m benchmarks.commands [--rounds 2]

The network is a generated one of 198 people, planned with a limit of 1 s. Each command is a new
process. The unit is one import of Prefect, Numba, pandas and SciPy, timed just before and just
after each command, since a shared machine's speed drifts. A round has the commands with nothing
started, then `ffalgo db start`, the commands that follow it, and `ffalgo db stop`. An untimed
import and run come first, to fetch Neo4j, create both databases and compile.
"""

import argparse
import json
import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from ffalgo.generators import preferential_attachment

from .common import save, timed

UNIT = ("-c", "from prefect import flow; import numba, pandas, scipy.sparse")
RUN = ("run", "town.toml", "--force", "--format", "json")
IMPORT = ("import", "town.csv")
# Each step's name, its arguments, and the units that it should stay within.
ROUND = (
    ("run, nothing started", RUN, 6),
    ("query, nothing started", ("query", "summary"), 3),
    ("db start", ("db", "start"), None),
    ("first run after db start", RUN, 2),
    ("import, after db start", IMPORT, 2),
    ("later run after db start", RUN, 2),
)
SCENARIO = 'name = "town"\n[outbreak]\nsources = ["p150"]\n[plan]\nbudget = 3\ntime_limit = 1\n'


class Bench:
    def __init__(self, folder: Path, python: str = sys.executable) -> None:
        folder.mkdir(exist_ok=True)
        self._folder, self._python = folder, python
        self._environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("NEO4J_", "PREFECT_", "PYTHONDONTWRITEBYTECODE"))
        } | {
            "FFALGO_HOME": str(folder / "home"),
            "PREFECT_HOME": str(folder / "home" / "prefect"),
            "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
            "DO_NOT_TRACK": "1",
        }
        arcs = preferential_attachment(198, 7, 0).arcs
        pairs = zip(arcs.tails(), arcs.heads, strict=True)
        rows = "".join(f"p{a},p{b}\n" for a, b in pairs if a < b)
        (folder / "town.csv").write_text("from,to\n" + rows)
        (folder / "town.toml").write_text(SCENARIO)

    def python(self, *arguments: str) -> tuple[float, str]:
        command = [self._python, *arguments]
        seconds, done = timed(
            lambda: subprocess.run(
                command, cwd=self._folder, env=self._environment, capture_output=True, text=True
            )
        )
        if done.returncode:
            raise SystemExit(done.stderr)
        return seconds, done.stdout

    def ffalgo(self, *arguments: str) -> float:
        """The command's seconds, less those of its planning."""
        seconds, printed = self.python("-m", "ffalgo.cli", *arguments)
        if arguments != RUN:
            return seconds
        run = json.loads(printed)
        assert (run["state"], run["people"]) == ("published", 198)
        return seconds - float(run["plan_seconds"])

    def round(self) -> Iterator[tuple[str, float, float]]:
        """Each step's name, its seconds, and the unit's."""
        before = self.python(*UNIT)[0]
        for name, arguments, _ in ROUND:
            seconds, after = self.ffalgo(*arguments), self.python(*UNIT)[0]
            yield name, seconds, (before + after) / 2
            before = after
        self.ffalgo("db", "stop")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=2)
    rounds, times = parser.parse_args().rounds, defaultdict(list)
    with TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        try:
            bench.ffalgo(*IMPORT)
            bench.ffalgo(*RUN)
            for _ in range(rounds):
                for name, seconds, unit in bench.round():
                    times[name].append((seconds, unit))
        finally:
            bench.ffalgo("db", "stop", "--force")
    rows = [
        {
            "command": name,
            "seconds": median(seconds for seconds, _ in times[name]),
            "unit_seconds": median(unit for _, unit in times[name]),
            "units": median(seconds / unit for seconds, unit in times[name]),
            "worst_units": max(seconds / unit for seconds, unit in times[name]),
            "goal_units": goal,
        }
        for name, _, goal in ROUND
    ]
    save("commands", rows)


if __name__ == "__main__":
    main()
