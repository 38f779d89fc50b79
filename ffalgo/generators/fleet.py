"""A generated fleet of computers: workstations, file servers and domain controllers."""

import numpy as np
import pandas as pd

from ..model.arrays import positions_of
from ..model.kinds import whole_number
from ..model.network import Network
from .town import within

_OFFICE, _TEAM, _CONTROLLERS, _COMPROMISED = 100, 11, 4, 3
# Workstations that also connect to one in another office, and to a domain controller.
_ROAMING, _ADMINISTERING = 0.35, 0.03


def fleet(computers: int = 3000, seed: int = 0) -> Network:
    """Generate a company's computers and the connections between them, none of them real.

    Ids are host names, like `ws-0042`. Each computer has a `role` (workstation, file server or
    domain controller) and an `office`, and three workstations are `compromised`. A workstation
    connects to the others of its team and to its office's file server. File servers and
    administrators' workstations connect to the domain controllers.
    """
    size, rng = whole_number(computers, "computers", 2 * _OFFICE), np.random.default_rng(seed)
    everyone = np.arange(size)
    office, is_server = everyone // _OFFICE, everyone % _OFFICE == 0
    controllers, servers = np.arange(1, _CONTROLLERS + 1), positions_of(is_server)
    is_controller = np.isin(everyone, controllers)
    stations = positions_of(~is_server & ~is_controller)
    roaming, admins = (
        stations[rng.random(len(stations)) < share] for share in (_ROAMING, _ADMINISTERING)
    )
    pairs = [
        within(stations, office[stations] * size + (stations % _OFFICE - 1) // _TEAM, _TEAM),
        within(controllers, np.zeros_like(controllers), _CONTROLLERS - 1),
        (stations, servers[office[stations]]),
        (servers, rng.choice(controllers, len(servers))),
        (admins, rng.choice(controllers, len(admins))),
        (roaming, rng.choice(stations, len(roaming))),
    ]
    kinds = [is_controller, is_server]
    numbers = pd.Index(everyone).astype(str).str.zfill(len(str(size)))
    details = pd.DataFrame(
        {
            "role": np.select(kinds, ["domain controller", "file server"], "workstation"),
            "office": office + 1,
            "compromised": np.isin(everyone, rng.choice(stations, _COMPROMISED, replace=False)),
        },
        index=pd.Index(np.select(kinds, ["dc-", "fs-"], "ws-")) + numbers,
    )
    tails, heads = (np.concatenate(ends) for ends in zip(*pairs, strict=True))
    return Network(details.index, tails, heads, node_data=details)
