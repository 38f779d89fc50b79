"""Is the dashboard as quick with a million people stored as with the demo?

    python -m benchmarks.dashboard [--people 1000000] [--keep FOLDER] [--repeats 3]

Each network has a local Neo4j to itself. Every repeat starts a new dashboard and a new headless
Chromium, so neither has anything cached. First paint is the time from asking for the page until
its verdict, the day's list and its curve are all drawn; the figures are checked against a count of
people's labels. The other views are then timed from a click. Times are medians.

`--keep` reuses the store that `benchmarks.database --keep` left in FOLDER, or leaves one there.
"""

import argparse
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from ffalgo.store.connection import Database, connect
from ffalgo.store.results import run_query
from tests.dashboard.browser import Visitor, chromium, dashboard, find_chromium

from .common import save, timed
from .database_store import SCENARIO, load_generated, use_home, write_scenario

MOST_TIMES_SLOWER = 3

# What is there once each view is drawn.
VIEWS = {
    "Network": ".st-key-network .point",
    "Groups": "table[aria-label=Groups]",
    "At risk": "table[aria-label=Lost]",
}


def ffalgo_command(*arguments: str) -> None:
    command = [sys.executable, "-m", "ffalgo.cli", *arguments]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def visit(scenario: str, infected: int) -> dict[str, float]:
    with dashboard() as url, chromium() as browser:
        visitor = Visitor(browser.new_page())

        def wait_for(*selectors: str) -> None:
            for selector in selectors:
                visitor.page.locator(selector).first.wait_for(state="attached")

        def first_paint() -> None:
            visitor.open(url, scenario=scenario)
            wait_for(".ff-answer", ".ff-list li", ".st-key-curve .js-line")

        def open_view(name: str) -> None:
            visitor.view(name)
            wait_for(VIEWS[name])

        seconds = {"first paint": timed(first_paint)[0]}
        visitor.sees(f"{infected:,} people infected in all")
        assert visitor.traces("curve")["With the plan"]["y"][-1] == infected
        for name in VIEWS:
            seconds[f"view: {name.lower()}"] = timed(partial(open_view, name))[0]
        assert visitor.hosts == {"127.0.0.1"}
        return seconds


def measure(database: Database, scenario: str, repeats: int) -> dict[str, float]:
    count = f"MATCH (p) WHERE p.ff_{scenario}_status = 'infected' RETURN count(p) AS people"
    infected = database.read(count)[0]["people"]
    visits = [visit(scenario, infected) for _ in range(repeats)]
    return {job: statistics.median(each[job] for each in visits) for job in visits[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=1_000_000)
    parser.add_argument("--keep", type=Path, help="the folder of the large store")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if find_chromium() is None:
        print("Skipped: no Chromium is on PATH.")
        return
    with TemporaryDirectory() as scratch:
        home = (arguments.keep or Path(scratch) / "large").resolve()
        loaded = home / f"loaded-{arguments.people}"
        if others := set(home.glob("loaded-*")) - {loaded}:
            parser.error(f"{home} holds a store of another size ({others.pop().name}).")

        use_home(Path(scratch) / "demo")
        with connect() as database:
            ffalgo_command("demo")
            small = measure(database, "demo", arguments.repeats)

        use_home(home)
        with connect() as database:
            if not loaded.exists():
                load_generated(database, arguments.people, "Person", "CONTACT")
                loaded.touch()
            if not run_query(database, "summary", scenario=SCENARIO):
                ffalgo_command("run", str(write_scenario(home, SCENARIO, "Person", "CONTACT", 10)))
            (summary,) = run_query(database, "summary", scenario=SCENARIO)
            large = measure(database, SCENARIO, arguments.repeats)

    save(
        "dashboard",
        [
            {
                "job": job,
                "people": summary["people"],
                "seconds": large[job],
                "demo_seconds": small[job],
                "ratio": large[job] / small[job],
            }
            for job in small
        ],
    )
    if large["first paint"] > MOST_TIMES_SLOWER * small["first paint"]:
        raise SystemExit(f"First paint is more than {MOST_TIMES_SLOWER} times that of the demo.")


if __name__ == "__main__":
    main()
