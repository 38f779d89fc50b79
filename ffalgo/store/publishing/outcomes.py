"""What becomes of each person under a plan, as arrays in the order of the network."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...model.adjacency import Adjacency
from ...model.arrays import Floats, Ints, Mask, kernel, mask_of
from ...model.network import Network
from ..labels import CONTACT, DOSE, IMMUNE, REASONS, UNREACHABLE, VACCINE_SPREAD


@dataclass(frozen=True)
class Outcomes:
    """Steps and positions are -1 where there is none."""

    network: Network
    reasons: Ints
    infected_steps: Ints
    dose_steps: Ints
    protected_steps: Ints
    infectors: Ints
    # For the vaccinated: the person whose dose it was, which may be their own.
    donors: Ints
    targets: Mask
    risks: Floats | None

    @property
    def infected(self) -> Mask:
        return self.reasons <= CONTACT


def outcomes_of(
    network: Network,
    outcome: pd.DataFrame,
    *,
    targets: Sequence[Hashable] | None = None,
    vaccinated: Sequence[Hashable] = (),
    risks: Floats | None = None,
) -> Outcomes:
    """Turn `Outcome.to_frame()` into arrays, and trace a spreading vaccine back to its doses."""
    size = network.num_nodes
    reasons = pd.Categorical(outcome["reason"], REASONS).codes.astype(np.int8)
    dose_steps = _steps(outcome["dose_step"])
    infectors = np.full(size, -1, np.int32)
    caught = np.flatnonzero(reasons == CONTACT)
    infectors[caught] = network.find(pd.Index(outcome["infector"].iloc[caught]))

    protected_steps = np.where(reasons == DOSE, dose_steps, -1).astype(np.int32)
    protected_steps[reasons == IMMUNE] = 0
    givers = np.flatnonzero((reasons == DOSE) | mask_of(network.find(vaccinated), size))
    givers = givers[np.argsort(protected_steps[givers], kind="stable")].astype(np.int32)
    # The vaccine may come by way of people whom the infection could never reach.
    passable = np.isin(reasons, (VACCINE_SPREAD, UNREACHABLE)) & (reasons == VACCINE_SPREAD).any()
    donors = _trace_vaccine(network.arcs, givers, passable, protected_steps)
    protected_steps[reasons == UNREACHABLE] = -1
    return Outcomes(
        network=network,
        reasons=reasons,
        infected_steps=_steps(outcome["infected_step"]),
        dose_steps=dose_steps,
        protected_steps=protected_steps,
        infectors=infectors,
        donors=donors,
        targets=np.ones(size, np.bool_)
        if targets is None
        else mask_of(network.find(targets), size),
        risks=risks,
    )


def ids_as_text(network: Network, positions: Ints) -> list[str]:
    return [str(person) for person in network.ids_at(positions)]


def _steps(column: "pd.Series[int]") -> Ints:
    return np.asarray(column.astype("Int64").to_numpy(np.int32, na_value=-1), np.int32)


@kernel
def _trace_vaccine(arcs: Adjacency, givers: Ints, reached: Mask, steps: Ints) -> Ints:
    # Givers and the queue are both in order of step, so merging them visits everyone in time.
    donors = np.full(len(reached), -1, np.int32)
    for giver in givers:
        donors[giver] = giver
    queue = np.empty(len(reached), np.int32)
    given = done = count = 0
    while given < len(givers) or done < count:
        if done == count or (given < len(givers) and steps[givers[given]] <= steps[queue[done]]):
            u = givers[given]
            given += 1
        else:
            u = queue[done]
            done += 1
        for v in arcs.heads[arcs.starts[u] : arcs.starts[u + 1]]:
            if reached[v] and donors[v] < 0:
                donors[v] = donors[u]
                steps[v] = steps[u] + 1
                queue[count] = v
                count += 1
    return donors
