"""ffalgo run"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.errors import TargetsLostError

from .briefing import Explain
from .output import Format, FormatOption, say, show, tell
from .plan_output import show_run

if TYPE_CHECKING:
    from ffalgo.store.reading import Selected

_EXAMPLES = 8


def command(
    scenario: Annotated[Path, typer.Argument(help="A scenario file (TOML).")],
    *,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the selection and the plan; write nothing.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Plan again even if nothing has changed.")
    ] = False,
    start_date: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The date or time of step 1, not the scenario's."),
    ] = None,
    explain: Explain = False,
    output: FormatOption = Format.table,
) -> None:
    """Read a scenario's network from Neo4j, plan, check, and publish the result."""
    from ffalgo.flows.runtime.prefect_server import prefect_server
    from ffalgo.flows.runtime.privacy import revealed
    from ffalgo.flows.scenario.file import load_scenario
    from ffalgo.store.connection import connect

    # A mistake in the file need not wait for two servers.
    load_scenario(scenario, {"start_date": start_date})
    with prefect_server() as server, connect():
        from ffalgo.flows.run_flow import run_scenario

        server.wait()
        try:
            with revealed():
                report = run_scenario(str(scenario.resolve()), force, dry_run, start_date)
        except TargetsLostError as error:
            show_run(error.report, output, explain=explain)
            raise
        for line in report.selected.doubts:
            say(line)
        selection = _selection(report.selected) if dry_run else None
        if selection and output is Format.table:
            reword = report.figures.words.say
            show([row | {"selected": reword(row["selected"])} for row in selection], output)
            tell()
        show_run(report, output, {"selection": selection} if selection else None, explain=explain)


def _selection(selected: "Selected") -> list[dict[str, Any]]:
    network = selected.network
    groups: dict[str, Any] = {
        "people": network.ids,
        "sources": selected.sources,
        "targets": network.ids if selected.targets is None else selected.targets,
        "immune": selected.immune,
        "vaccinated": selected.vaccinated,
        "ineligible": selected.ineligible,
        "weighted": list(selected.weights or ()),
    }
    if selected.must_save is not None:
        groups["must_save"] = selected.must_save
    if selected.isolated_on:
        groups["isolated"] = list(selected.isolated_on)
    rows = [
        {"selected": name, "count": len(ids), "such as": list(map(str, ids[:_EXAMPLES]))}
        for name, ids in groups.items()
    ]
    rows.insert(1, {"selected": "contacts", "count": network.num_edges, "such as": []})
    return rows
