"""Compiling the demo's loops in other processes, while the servers start.

Numba compiles on one core, and only a loop that is called. So a process for each scenario plans it
briefly from the generated files. What it compiles is kept on disk, where the real run finds it.
"""

import gc
import logging
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

log = logging.getLogger(__name__)

_SAMPLES, _SECONDS, _ITERATIONS = 50, 0.1, 20_000
_rehearsals: dict[str, "subprocess.Popen[bytes]"] = {}


@contextmanager
def rehearsing(paths: Sequence[str]) -> Iterator[None]:
    """A rehearsal that fails costs only time, as the run then compiles for itself."""
    quiet = subprocess.DEVNULL
    try:
        for path in paths:
            command = [sys.executable, "-P", "-m", __name__, path]
            _rehearsals[path] = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
        yield
    finally:
        while _rehearsals:
            with _rehearsals.popitem()[1] as process:
                process.kill()


def wait_for_rehearsal(path: str) -> None:
    if (process := _rehearsals.get(path)) and process.poll() is None:
        log.info("Compiling the planner for this computer. This happens once.")
        process.wait()


def _rehearse(path: str) -> None:
    """Call every loop that a run of this scenario needs."""
    from ffalgo.generators.measles import town_with_measles, write_outbreak
    from ffalgo.readers import read_network
    from ffalgo.report.assessment import assess
    from ffalgo.report.new_cases import new_cases_under
    from ffalgo.report.request import Request
    from ffalgo.store.publishing.outcomes import outcomes_under
    from ffalgo.store.publishing.shields import find_shields

    from .scenario.file import load_scenario

    scenario = load_scenario(path)
    with TemporaryDirectory() as folder:
        network = read_network(write_outbreak(Path(folder), scenario.today())[0])
    people = town_with_measles(scenario.today()).loc[network.ids]
    options = scenario.options() | {"threads": 1}
    if scenario.dated:
        cases = people.index[people["status"] == "sick"]
        options |= {"time_limit": _SECONDS, "samples": _SAMPLES}
        options["immune"] = people.index[people["immune"]]
        options["symptom_onset"] = people["first_symptoms"][cases]
    else:
        cases = people.index[people["generation"].isin([1])]
        # On a busy machine, a time limit would end the search before it had tried every move.
        options |= {"time_limit": None, "iterations": _ITERATIONS}
    budget = scenario.plan.budget
    request = Request("max_save", network, list(cases), budget, None, None, options)  # type: ignore[arg-type]
    plan = request.plan()
    assess(request, plan, request.baselines(plan))
    find_shields(outcomes_under(request, plan))
    new_cases_under(request.question, plan.schedule)


if __name__ == "__main__":
    gc.disable()
    _rehearse(sys.argv[1])
