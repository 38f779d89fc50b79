"""The first `ffalgo plan` after installing, beside that of the first release.

Each is installed into a folder of its own, and starts with no compiled code. They take turns.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from ffalgo.generators import preferential_attachment

from .common import save, timed

ROOT = Path(__file__).resolve().parents[1]
COMMITS = {"a827486": "ffalgo.flows.cli", "HEAD": "ffalgo.cli"}
PLAN = ("plan", "town.csv", "--source", "p150,p20", "--budget", "2", "--time-limit", "2")
ROUNDS = 2


def install(commit: str, folder: Path) -> Path:
    source, site = folder / f"{commit}-source", folder / commit
    source.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x"], cwd=source, input=archive.stdout, check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--no-deps", "--target", site, source], check=True)
    return site


def first_plan(commit: str, site: Path) -> dict[str, object]:
    with TemporaryDirectory() as cache:
        settings = os.environ | {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": cache}
        command = [sys.executable, "-m", COMMITS[commit], *PLAN, "--format", "json"]
        seconds, printed = timed(
            lambda: subprocess.check_output(
                command, cwd=site.parent, env=settings, stderr=subprocess.DEVNULL
            )
        )
    return {"commit": commit, "seconds": seconds, "saved": json.loads(printed)["value"]}


def main() -> None:
    arcs = preferential_attachment(198, 2, 0).arcs
    pairs = zip(arcs.tails(), arcs.heads, strict=True)
    with TemporaryDirectory() as name:
        rows = "".join(f"p{a},p{b}\n" for a, b in pairs if a < b)
        Path(name, "town.csv").write_text("from,to\n" + rows)
        sites = {commit: install(commit, Path(name)) for commit in COMMITS}
        save("first_plan", [first_plan(*each) for _ in range(ROUNDS) for each in sites.items()])


if __name__ == "__main__":
    main()
