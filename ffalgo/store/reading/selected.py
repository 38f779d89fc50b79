"""Everything that a scenario selects, read in one transaction, with its fingerprints."""

import hashlib
import json
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError, name_some
from ...model.adjacency import Adjacency, compress
from ...model.arrays import Floats
from ...model.network import Network
from ...model.supply_kinds import Tier
from ...readers.cells.headings import group_of
from ..connection import Database
from ..queries import load
from ..selection_keys import Numbers, Selection
from ..settings import NetworkSettings, OutbreakSettings, Wanted
from .contacts import Contacts, Listed, read_contacts
from .doses_given import DosesGiven
from .known_days import Days
from .links import joined
from .people import People, read_people, select_people
from .roles import read_roles
from .scanner import Scanner, Values, scan
from .selections import numbers, select


@dataclass(frozen=True)
class Selected:
    """Ids are exactly as stored, and in the network's order. `notes` name nobody."""

    network: Network
    sources: list[Hashable]
    targets: list[Hashable] | None
    immune: list[Hashable]
    ineligible: list[Hashable]
    vaccinated: list[Hashable]
    weights: dict[Hashable, float] | None
    susceptibility: float | dict[Hashable, float] | None
    network_fingerprint: str  # people, contacts and the properties read
    fingerprint: str  # those, and every selection
    notes: list[str]
    seconds: float
    # What the filters dropped, and the network as it is without a least duration, if that differs.
    left_out: list[str] = field(default_factory=list)
    all_pairs: Network | None = None
    # Sources who have had a dose, and are not among the `vaccinated`.
    vaccinated_cases: list[Hashable] = field(default_factory=list)
    # The values of `show` and `group_by`, a row a person. None where one is not set.
    shown: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Those of the `ineligible` whose refusal is recorded.
    refused: list[Hashable] = field(default_factory=list)
    doses_given: DosesGiven = field(default_factory=DosesGiven)
    # The dates that are known of sources and of doses. None is after `today`, the day of step 1.
    onset: dict[Hashable, date] = field(default_factory=dict)
    dosed_on: dict[Hashable, date] = field(default_factory=dict)
    today: date = field(default_factory=date.today)
    # A source has this or an `onset`, which is the first contagious day.
    symptom_onset: dict[Hashable, date] = field(default_factory=dict)
    # Of sources only. An isolation that is planned may be after `today`.
    isolated_on: dict[Hashable, date] = field(default_factory=dict)
    # Whom the notes on doubtful dates are about. These are for the terminal, and never logged.
    doubts: list[str] = field(default_factory=list)
    must_save: list[Hashable] | None = None
    # When step 1 begins, if steps have times. It is kept, as "now" moves on during a run.
    start_time: date | None = None
    priority: list[Tier] | None = None

    @property
    def recorded_doses(self) -> int:
        return self.doses_given.in_all.total()

    @property
    def recorded_in_step_1(self) -> int:
        return self.doses_given.in_step_1.total()

    def with_sources(self, sources: list[Hashable]) -> "Selected":
        """A what-if with other cases. Those that it shares with this keep their dates."""
        cases, dosed = set(sources), [*self.vaccinated, *self.vaccinated_cases]

        def shared(days: dict[Hashable, date]) -> dict[Hashable, date]:
            return {person: day for person, day in days.items() if person in cases}

        return replace(
            self,
            sources=sources,
            vaccinated=[person for person in dosed if person not in cases],
            vaccinated_cases=[person for person in dosed if person in cases],
            onset=shared(self.onset),
            symptom_onset=shared(self.symptom_onset),
            isolated_on=shared(self.isolated_on),
        )

    def __repr__(self) -> str:
        return f"<Selected: {len(self.sources):,} sources in {self.network!r}>"


def read_network(
    database: Database,
    settings: NetworkSettings | None = None,
    *,
    node_properties: Sequence[str] = (),
    edge_properties: Sequence[str] = (),
    times: bool = False,
) -> Network:
    """The selected people, sorted by id, and their contacts; with `times`, also when they met."""
    chosen = settings or NetworkSettings()

    def read(scanner: Scanner) -> Network:
        people = read_people(scanner, chosen)
        contacts = read_contacts(people, chosen, Wanted(edge_properties, times=times))
        return _network(people, contacts, chosen, node_properties)

    return scan(database, read)


def read_people_alone(
    database: Database,
    settings: NetworkSettings,
    node_properties: Sequence[str] = (),
    today: date | None = None,
) -> Network:
    """The selected people with no contacts, which is enough to choose among them."""

    def read(scanner: Scanner) -> Network:
        people = read_people(scanner, settings)
        nobody = Contacts(Listed(joined([], ()), pd.DataFrame()))
        return _network(people, nobody, settings, node_properties)

    return scan(database, read, today)


def read_selection(
    database: Database,
    network: NetworkSettings,
    outbreak: OutbreakSettings,
    *,
    today: date | None = None,
    step_days: int = 1,
    susceptibility: float | Numbers | None = None,
    node_properties: Sequence[str] = (),
    edge_properties: Sequence[str] | Wanted = (),
    teams: str | None = None,
    priority: Sequence[Selection] | None = None,
) -> Selected:
    """The network and who is who in it on `today`. The same data always gives the same result."""
    started, day = time.perf_counter(), today or date.today()
    wanted = edge_properties if isinstance(edge_properties, Wanted) else Wanted(edge_properties)

    def read(scanner: Scanner) -> Selected:
        people = read_people(scanner, network)
        roles = read_roles(people, network, outbreak, day, step_days)
        weights = _weights(people, network.id, outbreak.weights)
        chances = _susceptibility(people, network.id, susceptibility)
        contacts = read_contacts(people, network, wanted)
        groups = _group_properties(people) if wanted.groups else []
        team_of = people.values(teams) if teams else None
        if teams and pd.isna(people.values(teams)).all():
            raise scanner.no_property(teams, "person", "plan.teams")
        of_teams = [teams] if teams else []
        graph = _network(people, contacts, network, [*node_properties, *groups, *of_teams])
        tiers = [select(people, network.id, each, "plan.priority") for each in priority or ()]
        of_network = _network_digest(graph, contacts)
        chosen = [outbreak.targets is None, *roles.as_parts(), weights, chances, *tiers]
        shown = _shown(people, network)
        chosen += [values.tolist() for values in shown.values()]
        all_pairs = None
        if contacts.any_length is not None:
            wider = contacts._replace(listed=contacts.any_length)
            all_pairs = _network(people, wider, network, of_teams)
            chosen += _listed_arcs(all_pairs, wider)
        return Selected(
            network=graph,
            sources=graph.ids_at(roles.sources),
            targets=None if outbreak.targets is None else graph.ids_at(roles.targets),
            immune=graph.ids_at(roles.immune),
            ineligible=graph.ids_at(roles.ineligible),
            vaccinated=graph.ids_at(roles.vaccinated),
            weights=None if weights is None else _by_id(graph, weights),
            susceptibility=_by_id(graph, chances) if isinstance(chances, np.ndarray) else chances,
            network_fingerprint=of_network,
            fingerprint=_digest(of_network, *chosen),
            notes=list(dict.fromkeys(scanner.notes)),
            seconds=time.perf_counter() - started,
            left_out=list(dict.fromkeys(scanner.left_out)),
            all_pairs=all_pairs,
            vaccinated_cases=graph.ids_at(roles.vaccinated_cases),
            shown=pd.DataFrame(shown, dtype=object),
            refused=graph.ids_at(roles.refused),
            doses_given=DosesGiven.of(roles.recorded_doses, roles.recorded_in_step_1, team_of),
            priority=[
                Tier(selection.in_words, graph.ids_at(tier))
                for selection, tier in zip(priority or (), tiers, strict=True)
            ]
            or None,
            onset=_days_by_id(graph, roles.case_days.onset),
            symptom_onset=_days_by_id(graph, roles.case_days.symptom_onset),
            isolated_on=_days_by_id(graph, roles.case_days.isolated_on),
            doubts=roles.case_days.doubts,
            dosed_on=_days_by_id(graph, roles.dosed_on),
            today=day,
            must_save=None if roles.must_save is None else graph.ids_at(roles.must_save),
        )

    return scan(database, read, day)


def locate_people(
    database: Database, settings: NetworkSettings, today: date | None = None
) -> tuple[list[Any], list[str]]:
    """The ids and element ids of the people whom the settings select now, with no checks."""

    def read(scanner: Scanner) -> tuple[list[Any], list[str]]:
        counted = scanner.tx.run(load("read/count_nodes", label=settings.label))
        if not counted.single(strict=True)[0]:
            return [], []
        nodes, ids, _ = select_people(scanner, settings, "network.label")
        (elements,) = scanner.look_up(load("read/element_ids"), nodes)
        usable = np.fromiter((type(one) in (str, int, float) for one in ids), bool, len(ids))
        usable &= ~pd.isna(elements)
        return ids[usable].tolist(), elements[usable].tolist()

    return scan(database, read, today)


def _network(
    people: People,
    contacts: Contacts,
    settings: NetworkSettings,
    node_properties: Sequence[str],
) -> Network:
    links, table = contacts.listed
    columns = {name: people.values(name) for name in node_properties}
    for name, values in columns.items():
        if pd.isna(values).all():
            raise people.scanner.no_property(name, "person", "network")
    network = Network(
        people.ids,
        links.tails,
        links.heads,
        directed=settings.directed,
        node_data=pd.DataFrame(columns).infer_objects(),
        edge_data=table,
        log=contacts.log,
        groups=contacts.groups,
    )
    if not network.num_edges:
        people.scanner.notes.append("No contact is selected, so nothing can spread.")
    return network


def _group_properties(people: People) -> list[str]:
    """Properties such as `household` that these people have. They say where two of them met."""
    named = filter(group_of, people.scanner.known["properties"])
    kinds = {name: set(map(type, people.values(name))) for name in named}
    return [name for name, kind in kinds.items() if kind & {str, int} and list not in kind]


def _shown(people: People, settings: NetworkSettings) -> dict[str, Values]:
    columns = {name: people.values(name) for name in settings.shown}
    for name, values in columns.items():
        if pd.isna(values).all():
            key = "show" if name in settings.show else "group_by"
            raise people.scanner.no_property(name, "person", f"network.{key}")
    return columns


def _weights(people: People, id_property: str, given: Numbers | None) -> Floats | None:
    if given is None:
        return None
    weights = numbers(people, id_property, given, "outbreak.weights")
    if isinstance(given, str) and (unset := int(np.isnan(weights).sum())):
        people.scanner.notes.append(f"People with no {given!r}, who weigh 1: {unset:,}.")
    return weights


def _susceptibility(
    people: People, id_property: str, given: float | Numbers | None
) -> float | Floats | None:
    if given is None or isinstance(given, int | float):
        return given
    chances = numbers(people, id_property, given, "susceptibility")
    if isinstance(given, str) and (unset := np.isnan(chances)).any():
        raise InputError(
            f"susceptibility: {given!r} is not set for {name_some(people.ids[unset].tolist())}. "
            "Give everyone a value from 0 to 1."
        )
    return np.nan_to_num(chances, nan=1.0)


def _by_id(network: Network, values: Floats) -> dict[Hashable, float]:
    given = np.flatnonzero(~np.isnan(values))
    return dict(zip(network.ids_at(given), values[given].tolist(), strict=True))


def _days_by_id(network: Network, days: Days) -> dict[Hashable, date]:
    return dict(zip(network.ids_at(np.array(list(days), np.int32)), days.values(), strict=True))


def _listed_arcs(network: Network, contacts: Contacts) -> Adjacency:
    """Without the pairs of groups, which need never be written out."""
    if not len(network.groups):
        return network.arcs
    links = contacts.listed.links
    return compress(network.num_nodes, links.tails, links.heads, both_ways=not network.directed)


def _network_digest(network: Network, contacts: Contacts) -> str:
    (links, table), groups = contacts.listed, network.groups
    parts: list[object] = [network.directed, network.ids.tolist(), *_listed_arcs(network, contacts)]
    if links.data:
        parts += [links.tails, links.heads]
    for name in sorted(links.data):
        parts += [name, links.data[name]]
    for name in table.select_dtypes("string"):
        parts.append(table[name].dropna().unique().tolist())
    if len(groups):
        parts += [groups.settings, groups.setting_of, *groups.members, groups.enclosing]
    for name in sorted(network.node_data.columns):
        parts += [name, network.node_data[name].tolist()]
    return _digest(*parts, *((contacts.log if len(groups) else network.log) or ()))


def _digest(*parts: object) -> str:
    digest = hashlib.sha256()
    for part in parts:
        content = (
            part.tobytes()
            if isinstance(part, np.ndarray)
            else json.dumps(part, default=str).encode()
        )
        digest.update(len(content).to_bytes(8))
        digest.update(content)
    return digest.hexdigest()
