"""The first `ffalgo demo` on a machine, beside that of an earlier release.

    python -m benchmarks.first_demo FOLDER

FOLDER is a checkout of that release, installed into its own `.venv`. Each demo starts with no
compiled code, no Neo4j and no Prefect database. The two take turns.
"""

import os
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from .common import save, timed

ROUNDS = 2
_KEPT_BETWEEN_RUNS = ("FFALGO_HOME", "FFALGO_CACHE", "PREFECT_HOME", "NUMBA_CACHE_DIR")


def first_demo(release: str, program: Path) -> dict[str, object]:
    with TemporaryDirectory() as folder:
        theirs = ("NEO4J_", "PREFECT_", "PYTHONDONTWRITEBYTECODE")
        settings = {name: each for name, each in os.environ.items() if not name.startswith(theirs)}
        settings |= {name: str(Path(folder, name)) for name in _KEPT_BETWEEN_RUNS}
        before = _processor_seconds()
        seconds, printed = timed(
            lambda: subprocess.check_output(
                [program, "demo"], cwd=folder, env=settings, stderr=subprocess.DEVNULL
            )
        )
    used, lines = _processor_seconds() - before, len(printed.splitlines())
    return {"release": release, "seconds": seconds, "processor_seconds": used, "lines": lines}


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(earlier: str) -> None:
    programs = {
        "earlier": Path(earlier, ".venv", "bin", "ffalgo").absolute(),
        "this": Path(sys.executable).with_name("ffalgo"),
    }
    table = save(
        "first_demo", [first_demo(*each) for _ in range(ROUNDS) for each in programs.items()]
    )
    means = table.groupby("release")["seconds"].mean()
    print(f"This release takes {means['this'] / means['earlier']:.2f} of the earlier one's time.")


if __name__ == "__main__":
    main(*sys.argv[1:])
