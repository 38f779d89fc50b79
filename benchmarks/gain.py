"""Non-spreading `max_save` on a million generated people, beside the first release.

Each version is installed into a folder of its own. They take turns, with 2 doses a step and 30 s.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from .common import save
from .first_plan import COMMITS, ROOT, install

PLAN = """
import json, sys, ffalgo
from benchmarks.large import outbreak_in

for size, seconds in ((20_000, 3), (1_000_000, 30)):
    network, sources, _ = outbreak_in(sys.argv[1], size)
    plan = ffalgo.max_save(network, sources, 2, time_limit=seconds)
print(json.dumps({"saved": plan.value, "bound": plan.bound, "seconds": plan.seconds}))
"""


def plan_with(site: Path, kind: str) -> dict[str, float]:
    """The smaller network comes first, to compile."""
    settings = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (site, ROOT)))}
    command = [sys.executable, "-c", PLAN, kind]
    return dict(json.loads(subprocess.check_output(command, cwd=site.parent, env=settings)))


def main() -> None:
    with TemporaryDirectory() as name:
        sites = {commit: install(commit, Path(name)) for commit in COMMITS}
        rows = [
            {"network": kind, "commit": commit, **plan_with(site, kind)}
            for kind in ("town", "lattice")
            for commit, site in sites.items()
        ]
    save("gain", rows)


if __name__ == "__main__":
    main()
