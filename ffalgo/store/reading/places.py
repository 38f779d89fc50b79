"""Read visits to places from Neo4j, and make contacts of those that overlap."""

import numpy as np
import pandas as pd

from ...errors import InputError
from ...model.arrays import Floats, Ints
from ...model.overlaps import Visits, find_overlaps
from ..queries import load
from ..settings import NetworkSettings, PlaceSettings, as_list
from .conditions import as_seconds, is_set, satisfying
from .links import TIME, Links, scan_links
from .people import People
from .scanner import Scanner, integers, positions_in

# As seconds this is past the year 5000, and as milliseconds in 1973.
_MILLISECONDS_FROM = 1e11


def contacts_at_places(
    people: People, network: NetworkSettings, settings: PlaceSettings, window: tuple[float, float]
) -> Links:
    """One link for each overlap, with its start, its `duration` in seconds and a `count` of 1."""
    scanner = people.scanner
    visitors, places, keys = _visits(people, network, settings)
    starts = _moments(scanner, keys, settings.start, "start")
    ends = _moments(scanner, keys, settings.end, "end")
    if unusable := int((~(starts <= ends)).sum()):
        scanner.notes.append(
            f"Visits left out for lacking a start or an end, or ending first: {unusable:,}."
        )
    met = find_overlaps(
        Visits(visitors, places, np.maximum(starts, window[0]), np.minimum(ends, window[1])),
        settings.min_overlap or 0,
        name="network.places",
        advice="Set min_overlap, since and until, or leave crowded places out.",
    )
    data = {TIME: met.starts, "duration": met.lengths, "count": np.ones(len(met.tails))}
    return Links(met.tails, met.heads, data)


def _visits(
    people: People, network: NetworkSettings, settings: PlaceSettings
) -> tuple[Ints, Ints, Ints]:
    """Each visit's person, place and internal id, whichever way its relationship points."""
    scanner = people.scanner
    count = scanner.count_nodes(settings.label, "network.places.label")
    nodes = integers(scanner.columns(load("read/nodes", label=settings.label), count)[0])
    if settings.where:
        chosen = satisfying(
            scanner,
            settings.where,
            lambda name: scanner.node_values(nodes, name),
            "network.places.where",
        )
        nodes = nodes[chosen]
    found = []
    for relationship in as_list(settings.relationship):
        tails, heads, keys = scan_links(
            scanner, relationship, "network.places.relationship", with_keys=True
        )
        for first, second in ((tails, heads), (heads, tails)):
            visitors, places = positions_in(people.nodes, first), positions_in(nodes, second)
            kept = (visitors >= 0) & (places >= 0)
            found.append((visitors[kept], places[kept], keys[kept]))
    visitors, places, keys = (np.concatenate(column) for column in zip(*found, strict=True))
    if not len(keys) and not (settings.where or network.where):
        raise InputError(
            f"network.places: no {settings.relationship!r} joins a {network.label!r} to a "
            f"{settings.label!r}. Check the names, or let `ffalgo init` find them."
        )
    if network.contact_where:
        chosen = satisfying(
            scanner,
            network.contact_where,
            lambda name: scanner.relationship_values(keys, name),
            "network.contact_where",
        )
        return visitors[chosen], places[chosen], keys[chosen]
    return visitors, places, keys


def _moments(scanner: Scanner, keys: Ints, name: str, role: str) -> Floats:
    values = scanner.relationship_values(keys, name)
    setting = f"network.places.{role}"
    if len(keys) and not is_set(values).any():
        raise scanner.no_property(name, "visit", setting)
    try:
        numbers = values.astype(np.float64)
    except (TypeError, ValueError):
        seconds = as_seconds(values, setting)
        if role == "end":  # A visit that ends on a date lasts through that day.
            seconds += 86_400 * (pd.Series(values).astype(str).str.len() == 10).to_numpy()
        return seconds
    return np.where(numbers >= _MILLISECONDS_FROM, numbers / 1000, numbers)
