"""A scenario's contacts, from relationships, shared places and the user's own query."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError, TooLargeError
from ...model.contact_log import ContactLog
from ...model.contact_settings import LAST_CONTACT
from ...model.groups import Groups
from ...readers.window import Window, window_bounds
from ..settings import NetworkSettings, PlaceSettings, Wanted
from .conditions import days_before
from .groups import read_groups
from .links import ALL_DAYS, Links, joined
from .people import People
from .places import contacts_at_places
from .relationships import contacts_of_type, counted_once, window_in_words
from .scanner import Scanner
from .times import Meetings, log_of
from .tracing import Tracing
from .user_queries import contacts_by_query

# With more overlaps than this, `min_overlap` may be what keeps the rest within memory.
_FEW_OVERLAPS = 200_000


class Listed(NamedTuple):
    """`table` is the links' data, with texts and dates as such."""

    links: Links
    table: pd.DataFrame


class Contacts(NamedTuple):
    """If a least duration dropped some pairs, `any_length` is the contacts without that filter."""

    listed: Listed
    any_length: Listed | None = None
    log: ContactLog | None = None
    groups: Groups | None = None


def read_contacts(people: People, settings: NetworkSettings, wanted: Wanted) -> Contacts:
    """Every contact and group that the settings select, with the wanted properties."""
    scanner = people.scanner
    tracing = Tracing(scanner, settings, wanted)
    groups = read_groups(people, settings, wanted)
    for_filter = ["duration"] if settings.min_duration else []
    names = list(dict.fromkeys([*wanted.properties, *wanted.if_any, *for_filter]))
    days = settings.last_days
    since = settings.since if days is None else days_before(scanner.today, days)
    window = window_bounds(since, settings.until)
    parts, meetings = [], []
    for relationship in settings.relationships:
        pairs, singly = contacts_of_type(
            people, settings, relationship, names, window, wanted, tracing, groups
        )
        parts.append(pairs)
        meetings.append(singly)
    met, met_at_all = list[Links](), None
    if settings.places is not None:
        met, met_at_all = _at_places(people, settings, settings.places, window)
        meetings += [Meetings(overlaps, dated=True) for overlaps in met]
    if settings.query is not None:
        found = contacts_by_query(people, settings, settings.query, names, wanted, tracing)
        meetings.append(counted_once(scanner, found, settings))
        parts.append(meetings[-1].links)
        if settings.contact_where:
            scanner.notes.append("contact_where does not filter the rows of network.query.")
    traced = [name for name in tracing.names if any(name in p.data for p in [*parts, *met])]
    links = joined([*parts, *met], [*names, *traced, *([ALL_DAYS] if for_filter else [])])
    absent = [name for name in names if len(links) and np.isnan(links.data[name]).all()]
    for name in absent:
        if name in wanted.properties:
            raise scanner.no_property(name, "contact", "network")
        if name in for_filter:
            raise InputError(
                "network.min_duration: no contact has a `duration`. Import the file with a "
                "duration column or --seconds-per-row, or filter with contact_where."
            )
    log = log_of(scanner, meetings, settings, wanted.duration) if wanted.times else None
    if settings.has_window and log is None and LAST_CONTACT not in traced:
        scanner.notes.append(
            "Time is flattened within the window: every contact in it can transmit at every step."
        )
    if (names or traced) and not settings.directed:
        links = links.upwards()
    any_length = links if met_at_all is None else joined([*parts, *met_at_all], [*names, *traced])
    if settings.min_duration:
        links = _long_enough(scanner, links, settings.min_duration)
    present = [name for name in wanted.if_any if name not in absent]
    kept = [*wanted.properties, *present, *traced]
    listed = _with_only(_filled(scanner, links, present), kept, tracing)
    if len(links) == len(any_length):
        return Contacts(listed, None, log, groups.groups)
    wider = _with_only(_filled(None, any_length, present), kept, tracing)
    return Contacts(listed, wider, log, groups.groups)


def _filled(scanner: Scanner | None, links: Links, names: Sequence[str]) -> Links:
    """Where only some contacts have an optional property, the others get its median."""
    data = dict(links.data)
    for name in names:
        if (unknown := np.isnan(data[name])).any():
            usual = float(np.median(data[name][~unknown]))
            data[name] = np.where(unknown, usual, data[name])
            if scanner is not None:
                scanner.notes.append(
                    f"Contacts with no {name!r}, given the median of {usual:,g}: {unknown.sum():,}."
                )
    return Links(links.tails, links.heads, data)


def _with_only(links: Links, properties: Sequence[str], tracing: Tracing) -> Listed:
    links = Links(links.tails, links.heads, {name: links.data[name] for name in properties})
    # Sums of floats depend on their order, which must not be the store's.
    links = tracing.in_fixed_order(links).in_order() if properties else links
    return Listed(links, tracing.frame(links))


def _at_places(
    people: People, settings: NetworkSettings, places: PlaceSettings, window: Window
) -> tuple[list[Links], list[Links] | None]:
    """The overlaps of visits and, where that is cheap, those without `min_overlap`."""

    def overlaps(places: PlaceSettings) -> list[Links]:
        met = contacts_at_places(people, settings, places, window)
        return [met, met.reversed()] if settings.directed else [met]

    scanner, met, met_at_all = people.scanner, overlaps(places), None
    for filtered, sentence in (
        (settings.has_window, f"Only visits {window_in_words(settings)} count."),
        (places.where, "Only the places that meet places.where count."),
        (settings.contact_where, "Only the visits that meet contact_where count."),
    ):
        if filtered:
            scanner.note_left_out(sentence)
    if places.min_overlap and len(met[0]) <= _FEW_OVERLAPS:
        with suppress(TooLargeError):
            met_at_all = overlaps(places.model_copy(update={"min_overlap": None}))
            scanner.note_kept("min_overlap", len(met[0]), len(met_at_all[0]), "overlaps of visits")
    if places.min_overlap and met_at_all is None:
        scanner.note_left_out(f"Only overlaps of {places.min_overlap:,g} seconds or more count.")
    return met, met_at_all


def _long_enough(scanner: Scanner, links: Links, seconds: float) -> Links:
    durations = links.data["duration"]
    pairs, pair_of = np.unique(links.pair_codes(), return_inverse=True)
    # The margin keeps a total that is exactly the minimum, whatever the rounding of its parts.
    enough = np.bincount(pair_of, np.nan_to_num(durations), len(pairs)) >= seconds - 1e-6
    # Those who live together have no measured time, but surely enough.
    all_days = links.data[ALL_DAYS] == 1
    enough[pair_of[all_days]] = True
    counts = (
        f"{int(enough.sum()):,} of {len(pairs):,} pairs were in contact for {seconds:,g} "
        "seconds or more"
    )
    scanner.notes.append(f"{counts}.")
    if not enough.all():
        scanner.left_out.append(f"{counts}, and min_duration dropped the rest.")
    if unknown := int((np.isnan(durations) & ~all_days).sum()):
        scanner.notes.append(f"Contacts with no duration, counted as 0 seconds: {unknown:,}.")
    return links.take(enough[pair_of])
