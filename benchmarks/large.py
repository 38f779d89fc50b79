"""Generated networks with five contacts for each person, and an outbreak in each."""

import math
from collections.abc import Hashable

import numpy as np

from ffalgo import Network, generators

KINDS = ("attachment", "town", "lattice")


def outbreak_in(kind: str, size: int) -> tuple[Network, list[Hashable], list[Hashable]]:
    """A network, its sources, and targets for the objectives that must save them all."""
    rng = np.random.default_rng(0)
    if kind == "town":
        town = generators.town(size)
        people = town.node_data.set_index(town.ids)
        sick, cared_for = people.status == "sick", people.group == "care home"
        return town, list(people.index[sick]), list(people.index[cared_for & ~sick])
    if kind == "lattice":
        network = generators.lattice(size, reach=5)
        side = math.isqrt(size)
        source = side * (side // 2) + side // 2
    else:
        network = generators.preferential_attachment(size)
        source = size // 2
    targets = np.setdiff1d(rng.choice(network.num_nodes, 1000), [source])
    return network, [source], targets.tolist()
