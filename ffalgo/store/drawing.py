"""The piece of the network that is worth drawing: the outbreak and its firebreak."""

from typing import Any

import numpy as np

from ..adjacency import distances
from ..arrays import Ints, Mask, mask_of, positions_of
from .fates import Fates, ids_as_text
from .labels import SOURCE
from .shields import firebreak_of

MAX_PEOPLE = 1500
MAX_CONTACTS = 6000


def drawing_of(fates: Fates) -> dict[str, Any]:
    """A sample of bounded size, so that it is as quick to show for any network."""
    size = len(fates.reasons)
    drawn = np.ones(size, np.bool_) if size <= MAX_PEOPLE else _choose_people(fates)
    people = positions_of(drawn)
    # The extra entry maps "no infector" to itself.
    places = np.full(size + 1, -1, np.int32)
    places[people] = np.arange(len(people))
    tails, heads = _contacts_among(fates, drawn)
    return {
        "ids": ids_as_text(fates.network, people),
        "reasons": fates.reasons[people].tolist(),
        "infected_steps": fates.infected_steps[people].tolist(),
        "dose_steps": fates.dose_steps[people].tolist(),
        "protected_steps": fates.protected_steps[people].tolist(),
        "infectors": places[fates.infectors[people]].tolist(),
        "risks": None if fates.risks is None else fates.risks[people].tolist(),
        "tails": places[tails[:MAX_CONTACTS]].tolist(),
        "heads": places[heads[:MAX_CONTACTS]].tolist(),
        "people_left_out": size - len(people),
        "infected_left_out": int((fates.infected & ~drawn).sum()),
        "doses_left_out": int(((fates.dose_steps > 0) & ~drawn).sum()),
        "contacts_left_out": max(0, len(tails) - MAX_CONTACTS),
    }


def _choose_people(fates: Fates) -> Mask:
    """Sources, doses with the chains that lead to them, the earliest cases, the nearest saved."""
    arcs, size = fates.network.arcs, len(fates.reasons)
    drawn = np.zeros(size, np.bool_)

    def add(people: Ints, most: int = MAX_PEOPLE) -> None:
        drawn[people[~drawn[people]][: min(most, MAX_PEOPLE - int(drawn.sum()))]] = True

    def saved_beside(chosen: Mask) -> Ints:
        contacts = mask_of(arcs.heads[np.repeat(chosen, arcs.degrees())], size)
        return _by_step(contacts & ~fates.infected, hops)

    sources = positions_of(fates.reasons == SOURCE)
    hops = distances(arcs, sources, np.zeros(size, np.bool_))
    add(sources, MAX_PEOPLE // 5)
    doses = _by_step(fates.dose_steps > 0, fates.dose_steps)[: MAX_PEOPLE // 4]
    add(doses)
    for dose in doses:
        add(_chain_to(fates, dose, drawn))

    if fates.risks is not None:
        # The outbreak that is likely can lie far from the earliest cases of the worst one.
        at_risk = positions_of(fates.risks > 0)
        for person in at_risk[np.argsort(-fates.risks[at_risk], kind="stable")][: MAX_PEOPLE // 3]:
            add(np.append(_chain_to(fates, person, drawn), person))

    steps = np.where(fates.infected, fates.infected_steps, np.maximum(hops, fates.protected_steps))
    # Rims of saved contacts show what the doses protect. The first is owed its room.
    add(saved_beside(mask_of(doses, size)), MAX_PEOPLE // 5)
    add(_by_step(fates.infected | firebreak_of(fates), steps))
    for _ in range(2):
        add(saved_beside(drawn), max(100, int(drawn.sum()) // 2))
    return drawn


def _chain_to(fates: Fates, end: int, drawn: Mask) -> Ints:
    """The cases not yet drawn through whom the infection comes to `end`, earliest first."""
    contacts = fates.network.reverse_arcs.row(end)
    cases = contacts[fates.infected_steps[contacts] >= 0]
    person = cases[np.argmin(fates.infected_steps[cases])] if len(cases) else -1
    chain: list[int] = []
    while person >= 0 and not drawn[person] and len(chain) < MAX_PEOPLE:
        chain.append(int(person))
        person = fates.infectors[person]
    return np.array(chain[::-1], np.int32)


def _by_step(chosen: Mask, steps: Ints) -> Ints:
    people = positions_of(chosen)
    return people[np.argsort(steps[people], kind="stable")]


def _contacts_among(fates: Fates, drawn: Mask) -> tuple[Ints, Ints]:
    """Contacts that transmit come first, then one for each saved person, then the others."""
    arcs = fates.network.arcs
    people = positions_of(drawn)
    tails = np.repeat(people, arcs.degrees()[people])
    heads = arcs.heads[np.repeat(drawn, arcs.degrees())]
    kept = drawn[heads] & (fates.network.directed | (tails < heads))
    # Shuffled, so that the contacts left out are not all from one corner.
    mixed = np.random.default_rng(0).permutation(np.flatnonzero(kept))
    tails, heads = tails[mixed], heads[mixed]
    infected = fates.infected
    ranks = np.where(infected[tails] != infected[heads], 2, 3)
    order = np.argsort(ranks, kind="stable")
    for ends in (tails, heads):
        firsts = order[np.unique(ends[order], return_index=True)[1]]
        ranks[firsts[~infected[ends[firsts]]]] = 1
    ranks[(fates.infectors[heads] == tails) | (fates.infectors[tails] == heads)] = 0
    order = np.argsort(ranks, kind="stable")
    return tails[order], heads[order]
