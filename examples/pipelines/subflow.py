"""A Prefect flow of your own, which plans with ffalgo and hands today's list on.

Run it with: python subflow.py SCENARIO.toml LIST.parquet
"""

import sys
from pathlib import Path

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE

import ffalgo
from ffalgo.flows.run_flow import run_scenario


@task(cache_policy=NO_CACHE)
def save_todays_list(scenario: str, file: Path) -> int:
    """It returns a count and not the table, so that no id becomes a result in Prefect."""
    with ffalgo.connect() as db:
        doses = db.query("schedule", scenario=scenario, step=1)
    doses.to_parquet(file)
    return len(doses)


@flow
def morning(scenario: Path, file: Path, doses_a_day: int = 5) -> int:
    try:
        report = run_scenario(scenario, budget=doses_a_day)
    except ffalgo.InputError as error:
        # This message names nobody, so it is safe to log.
        get_run_logger().error("There is no list today. %s", error)
        raise
    return save_todays_list(report.scenario, file)


if __name__ == "__main__":
    morning(Path(sys.argv[1]), Path(sys.argv[2]))
