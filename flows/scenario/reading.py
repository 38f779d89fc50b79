"""Reading from Neo4j what a scenario selects."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from ffalgo.model.supply_kinds import stock_in_all
from ffalgo.store.connection import Database
from ffalgo.store.reading import Selected, read_selection
from ffalgo.wording import counted

from .keys import Scenario

log = logging.getLogger(__name__)


def read_selected(
    database: Database, scenario: Scenario, node_properties: Sequence[str] = ()
) -> Selected:
    """The network and who is who in it, with the records. What it logs names nobody."""
    steps, say = scenario.timetable(), scenario.wording().say
    selected = read_selection(
        database,
        scenario.network,
        scenario.outbreak,
        today=steps.first_day if steps else scenario.today(),
        # A record has only a day, which cannot place a dose in a step of some hours.
        step_days=(steps.whole_days or 0) if steps else 1,
        susceptibility=scenario.uncertainty.susceptibility,
        node_properties=node_properties,
        teams=scenario.plan.teams,
        priority=scenario.plan.priority,
        edge_properties=scenario.contact_details(),
    )
    people = counted(selected.network.num_nodes, "person", "people")
    contacts = counted(selected.network.num_edges, "contact")
    for line in (f"Read {people} and {contacts}.", *selected.notes):
        log.info("%s", say(line))
    if selected.isolated_on and not scenario.can_use_dates:
        log.info(
            "Isolated cases still count as contagious, because this scenario's model has no dates. "
            "To use the isolations, name a disease under [uncertainty]."
        )
    if (stock := scenario.plan.stock) is not None and selected.recorded_doses:
        left = counted(stock_in_all(selected.doses_given.left_of_stock(stock)) or 0, "dose")
        log.info(
            "Left of the stock of %s after those recorded: %s.",
            f"{stock_in_all(stock):,}",
            say(left),
        )
    if isinstance(stock, dict) and (unowned := selected.doses_given.in_all[None]):
        log.warning(
            say("Recorded doses of people with no team, which lower no stock: %s."), unowned
        )
    return replace(selected, start_time=steps.start if steps and steps.has_times else None)
