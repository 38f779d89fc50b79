"""The state at step 0, and the rules by which it unfolds."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .adjacency import Adjacency, distances, exposures
from .arrays import NEVER, Ints, Mask, kernel, mask_of, no_positions
from .doses import Doses
from .errors import InputError, name_some, suggest
from .methods import MODELS
from .network import Network
from .options import Ids


@dataclass(frozen=True, eq=False)
class Outbreak:
    """`protected` covers the immune and the vaccinated; `eligible` excludes them and sources."""

    network: Network
    spreading: bool
    sources: Ints
    vaccinated: Ints
    protected: Mask
    eligible: Mask

    @classmethod
    def of(
        cls,
        network: Network,
        sources: Ids,
        *,
        model: str = "non-spreading",
        immune: Ids | None = None,
        vaccinated: Ids | None = None,
        ineligible: Ids | None = None,
    ) -> "Outbreak":
        if model not in MODELS:
            raise InputError(f"Unknown model {model!r}. {suggest(str(model), MODELS)}")
        if sources is None:
            raise InputError("sources is missing. List the people who are infected at the start.")
        cases = select(network, sources, "sources")
        groups = {
            "immune": select(network, immune, "immune"),
            "vaccinated": select(network, vaccinated, "vaccinated"),
        }
        for name, group in groups.items():
            if len(both := np.intersect1d(cases, group)):
                raise InputError(
                    f"{name_some(network.ids_at(both))} cannot be both a source and {name}. "
                    "Remove them from one of the two."
                )
        protected = mask_of(np.concatenate(list(groups.values())), network.num_nodes)
        eligible = ~protected
        eligible[cases] = False
        eligible[select(network, ineligible, "ineligible")] = False
        carriers = np.setdiff1d(groups["vaccinated"], groups["immune"])
        return cls(network, model == "spreading", cases, carriers, protected, eligible)

    @property
    def model(self) -> str:
        return "spreading" if self.spreading else "non-spreading"

    @cached_property
    def distance(self) -> Ints:
        """Hops from the sources around everyone protected, or NEVER."""
        return distances(self.network.arcs, self.sources, self.protected)

    @cached_property
    def unchecked(self) -> Ints:
        """Each person's step of infection when no dose is given, or NEVER."""
        return self.play(Doses.of()) if self.spreading and len(self.vaccinated) else self.distance

    @cached_property
    def at_risk(self) -> Mask:
        """Those, sources aside, who are infected when no dose is given."""
        return (self.unchecked > 0) & (self.unchecked < NEVER)

    @cached_property
    def depth(self) -> int:
        return int(self.distance.max(initial=0, where=self.distance < NEVER))

    def exposures(self, dosed: Mask) -> Ints:
        """The step at which the infection comes to each person, if the `dosed` stop it there.

        For a dosed person this is the deadline of their dose, in the non-spreading model.
        """
        return exposures(self.network.arcs, self.sources, self.protected, dosed)

    def play(self, doses: Doses) -> Ints:
        """Each person's step of infection, or NEVER. A dose that comes too late does nothing."""
        return _play(
            self.network.arcs,
            self.sources,
            self.protected,
            self.vaccinated,
            doses.nodes,
            doses.steps,
            self.spreading,
        )


def select(network: Network, ids: Ids | None, setting: str) -> Ints:
    """The sorted positions of a group of people. A lone text or number is a group of one."""
    if ids is None:
        return no_positions()
    lone = isinstance(ids, str | bytes) or not isinstance(ids, Iterable)
    group: Ids = [ids] if lone else ids
    return np.unique(network.locate(group, setting))


@kernel
def advance(arcs: Adjacency, queue: Ints, first: int, end: int, taken: Mask) -> int:
    """Move a front one hop: append the free contacts of `queue[first:end]`; give the new end."""
    starts, heads = arcs
    # Unsigned indices spare the test for counting from the end, in the hottest loop of all.
    for u in queue[first:end]:
        for arc in range(np.uint32(starts[u]), np.uint32(starts[u + 1])):
            v = np.uint32(heads[arc])
            if not taken[v]:
                taken[v] = True
                queue[end] = v
                end += 1
    return end


@kernel
def _play(
    arcs: Adjacency,
    sources: Ints,
    protected: Mask,
    vaccinated: Ints,
    nodes: Ints,
    steps: Ints,
    spreading: bool,
) -> Ints:
    # Whatever reaches a person first takes them for good, so one flag a person is enough.
    size = len(protected)
    infected_step = np.full(size, NEVER, np.int32)
    taken = protected.copy()
    fire, vaccine = np.empty(size, np.int32), np.empty(size, np.int32)
    fire_first, fire_end, vaccine_first, vaccine_end = 0, len(sources), 0, len(vaccinated)
    fire[:fire_end] = sources
    vaccine[:vaccine_end] = vaccinated
    step = given = 0
    while fire_first < fire_end:
        for u in fire[fire_first:fire_end]:
            infected_step[u] = step
            taken[u] = True
        step += 1
        if spreading:
            reached = advance(arcs, vaccine, vaccine_first, vaccine_end, taken)
            vaccine_first, vaccine_end = vaccine_end, reached
        while given < len(nodes) and steps[given] <= step:
            if not taken[nodes[given]]:
                taken[nodes[given]] = True
                vaccine[vaccine_end] = nodes[given]
                vaccine_end += 1
            given += 1
        fire_first, fire_end = fire_end, advance(arcs, fire, fire_first, fire_end, taken)
    return infected_step
