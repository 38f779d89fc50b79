"""Closing the flow runs that Prefect would otherwise make up late, or show as running for ever."""

from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.states import Cancelled, Crashed

_UNDER_WAY = [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]
_PAGE = 100


def skip_overdue(client: SyncPrefectClient, deployment: UUID, *, spare_newest: bool) -> int:
    """Mark the runs whose time has passed as Missed, and count them. Those started by hand stay."""
    now = datetime.now(UTC)
    due = _runs(client, deployment, [StateType.SCHEDULED], now)
    overdue = [run for run in due if run.auto_scheduled and not run.run_count]
    overdue.sort(key=lambda run: run.expected_start_time or now)
    missed = overdue[:-1] if spare_newest else overdue
    for run in missed:
        client.set_flow_run_state(run.id, Cancelled(name="Missed", message="Its time has passed."))
    return len(missed)


def under_way_since_before(
    client: SyncPrefectClient, deployment: UUID, moment: datetime
) -> list[FlowRun]:
    runs = _runs(client, deployment, _UNDER_WAY)
    return [run for run in runs if run.state and run.state.timestamp < moment]


def mark_crashed(client: SyncPrefectClient, run: FlowRun) -> None:
    message = "Its process was killed."
    tasks = client.read_task_runs(
        flow_run_filter=FlowRunFilter.model_validate({"id": {"any_": [run.id]}}),
        task_run_filter=TaskRunFilter.model_validate({"state": {"type": {"any_": _UNDER_WAY}}}),
    )
    for task in tasks:
        client.set_task_run_state(task.id, Crashed(message=message), force=True)
    client.set_flow_run_state(run.id, Crashed(message=message))


def _runs(
    client: SyncPrefectClient,
    deployment: UUID,
    states: list[StateType],
    due_before: datetime | None = None,
) -> list[FlowRun]:
    which = {"state": {"type": {"any_": states}}, "expected_start_time": {"before_": due_before}}
    found: list[FlowRun] = []
    while True:
        page = client.read_flow_runs(
            deployment_filter=DeploymentFilter.model_validate({"id": {"any_": [deployment]}}),
            flow_run_filter=FlowRunFilter.model_validate(which),
            limit=_PAGE,
            offset=len(found),
        )
        found += page
        if len(page) < _PAGE:
            return found
