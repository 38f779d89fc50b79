"""Why someone is on today's list, in an analyst's words."""

from collections.abc import Hashable

import numpy as np

from ...model.adjacency import find_arcs
from ...model.arrays import NEVER, Floats, Ints, mask_of
from ...model.network import Network
from .scores import Scores

_NAMED = 2
# From this chance on, a contact is worth naming as a possible hidden case.
_SUSPECT = 0.03


def reasons_for(
    people: Ints, scores: Scores, network: Network, weighted: bool
) -> dict[Hashable, str]:
    world, course, situation = scores.scene
    starts, contacts = network.reverse_arcs
    lasting = situation.onsets + course.infectious_steps > 1 + course.protection_delay
    ill = mask_of(situation.cases[lasting | (situation.onsets == NEVER)], network.num_nodes)
    suspicion = scores.outlook.infected

    def strongest(among: Ints, person: int, chances: Floats) -> list[Hashable]:
        arcs = find_arcs(network.arcs, among, np.full_like(among, person))
        ties = (world.ties[arcs + 1] - world.ties[arcs]) * chances
        return network.ids_at(among[np.argsort(-ties, kind="stable")[:_NAMED]])

    def danger(person: int) -> str:
        met = contacts[starts[person] : starts[person + 1]]
        if len(cases := met[ill[met]]):
            named = _listed(strongest(cases, person, np.ones(len(cases))), len(cases))
            return f"A contact of the contagious {'cases' if len(cases) > 1 else 'case'} {named}"
        if len(suspects := met[suspicion[met] >= _SUSPECT]):
            named = _listed(strongest(suspects, person, suspicion[suspects]), len(suspects))
            return f"A contact of {named}, who may be infected already"
        return "No contact of a case so far, but in the likely path of the outbreak"

    def harm(person: int) -> str:
        if weighted:
            return "Chosen for their own weight and that of those whom they could infect"
        if (onward := scores.onward[person]) < 0.05:
            return "Unlikely to pass it on"
        return f"If infected, would pass it to about {onward:.1f} others"

    sentences = (f"{danger(person)}. {harm(person)}." for person in people.tolist())
    return dict(zip(network.ids_at(people), sentences, strict=True))


def _listed(named: list[Hashable], count: int) -> str:
    words = [str(each) for each in named] + [f"{count - len(named):,} more"] * (count > len(named))
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
