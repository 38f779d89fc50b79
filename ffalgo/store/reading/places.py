"""Contacts through shared places: two people whose visits to one place overlap in time."""

import numpy as np
import pandas as pd

from ...errors import InputError, TooLargeError
from ...model.arrays import Floats, Ints, Mask, kernel
from ..queries import load
from ..settings import NetworkSettings, PlaceSettings, as_list
from .conditions import as_seconds, is_set, satisfying
from .links import Links, scan_links
from .people import People
from .scanner import Scanner, integers, positions_in

# A crowd of n at one place is n² / 2 contacts. This many take about 4 GB.
MAX_OVERLAPS = 100_000_000

# As seconds this is past the year 5000, and as milliseconds in 1973.
_MILLISECONDS_FROM = 1e11


def contacts_at_places(
    people: People, network: NetworkSettings, settings: PlaceSettings, window: tuple[float, float]
) -> Links:
    """One link for each overlap, with its `duration` in seconds and a `count` of 1."""
    scanner = people.scanner
    visitors, places, keys = _visits(people, network, settings)
    starts = _moments(scanner, keys, settings.start, "start")
    ends = _moments(scanner, keys, settings.end, "end")
    if unusable := int((~(starts <= ends)).sum()):
        scanner.notes.append(
            f"Visits left out for lacking a start or an end, or ending first: {unusable:,}."
        )
    starts, ends = np.maximum(starts, window[0]), np.minimum(ends, window[1])
    rows = np.flatnonzero(starts < ends)
    rows = rows[np.lexsort((starts[rows], visitors[rows], places[rows]))]
    ends = ends[rows]
    first = _join_stays(visitors[rows], places[rows], starts[rows], ends)
    rows, ends = rows[first], ends[first]
    order = np.lexsort((starts[rows], places[rows]))
    rows, ends = rows[order], ends[order]
    # Times are exact to a microsecond at best, and a touch is not an overlap.
    least = max((settings.min_overlap or 0) - 1e-5, 1e-5)
    long = ends - starts[rows] >= least
    rows, ends = rows[long], ends[long]
    reach = _reach(places[rows], starts[rows], ends - least)
    count = int((reach - np.arange(len(rows)) - 1).sum())
    if count > MAX_OVERLAPS:
        raise TooLargeError(
            f"network.places: the visits overlap {count:,} times, and the limit is "
            f"{MAX_OVERLAPS:,}. Set min_overlap, since and until, or leave crowded places out."
        )
    tails, heads, seconds = _overlaps(visitors[rows], starts[rows], ends, reach, count)
    return Links(tails, heads, {"duration": seconds, "count": np.ones(count)})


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


@kernel
def _join_stays(visitors: Ints, places: Ints, starts: Floats, ends: Floats) -> Mask:
    # Sorted by place, person and start. A visit that meets the same person's last stay extends it,
    # so that one recorded twice, or in pieces, counts once.
    first = np.ones(len(starts), np.bool_)
    stay = 0
    for i in range(1, len(starts)):
        if places[i] == places[stay] and visitors[i] == visitors[stay] and starts[i] <= ends[stay]:
            ends[stay] = max(ends[stay], ends[i])
            first[i] = False
        else:
            stay = i
    return first


@kernel
def _reach(places: Ints, starts: Floats, last_arrivals: Floats) -> Ints:
    # Sorted by place and start, and every stay is long enough. So stay i overlaps enough with
    # just the stays from i + 1 up to the first that arrives too late.
    reach = np.empty(len(starts), np.int64)
    for i in range(len(starts)):
        stop = np.searchsorted(places, places[i], side="right")
        reach[i] = i + 1 + np.searchsorted(starts[i + 1 : stop], last_arrivals[i], side="right")
    return reach


@kernel
def _overlaps(
    visitors: Ints, starts: Floats, ends: Floats, reach: Ints, count: int
) -> tuple[Ints, Ints, Floats]:
    tails, heads, seconds = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
    row = 0
    for i in range(len(starts)):
        for j in range(i + 1, reach[i]):
            tails[row], heads[row] = visitors[i], visitors[j]
            seconds[row] = min(ends[i], ends[j]) - starts[j]
            row += 1
    return tails, heads, seconds
