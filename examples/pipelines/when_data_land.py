"""Plan again whenever new data have landed in Neo4j.

`ffalgo serve SCENARIO.toml` must be running, and PREFECT_API_URL must name its Prefect server.

Once:                    python when_data_land.py SCENARIO_NAME
At the end of each load: python when_data_land.py
"""

import sys

from prefect import get_client
from prefect.automations import Automation
from prefect.events import emit_event
from prefect.events.actions import RunDeployment
from prefect.events.schemas.automations import EventTrigger

DATA_LANDED = "contacts.loaded"


def plan_when_data_land(scenario: str) -> None:
    """Tell Prefect to start the scenario's run at each such event."""
    with get_client(sync_client=True) as client:
        deployment = client.read_deployment_by_name(f"ffalgo-run/{scenario}")
    Automation(
        name=f"Plan {scenario} when data land",
        trigger=EventTrigger(expect={DATA_LANDED}),
        actions=[RunDeployment(deployment_id=deployment.id)],
    ).create()


def announce_new_data() -> None:
    """Call this once your load is committed. Prefect stores events, so put no ids in them."""
    emit_event(DATA_LANDED, resource={"prefect.resource.id": "neo4j.contacts"})


if __name__ == "__main__":
    if len(sys.argv) > 1:
        plan_when_data_land(sys.argv[1])
    else:
        announce_new_data()
