"""One validated problem, in the integer arrays that solvers work on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..errors import InputError, name_some, suggest
from ..methods import OBJECTIVES
from .arrays import NEVER, Floats, Ints, Mask, mask_of, positions_of
from .doses import Doses
from .kinds import as_float
from .network import Network
from .outbreak import Outbreak, select
from .settings import Ids, Options, Weights
from .supply import Supply
from .supply_rules import supply_of

# For the largest weight. Sums of weights, and the squares of those, must fit in a float.
_LEAST_WEIGHT, _MOST_WEIGHT = 1e-100, 1e100


@dataclass(frozen=True, eq=False)
class Problem:
    """Solvers minimise a cost: the weight of infected targets, the budget, or the doses.

    `weights` is 0 outside the targets. For `min_budget`, `supply` is unlimited.
    `must_save` marks those whom `max_save` and `min_burn` save first, if the user named any.
    """

    outbreak: Outbreak
    objective: str
    supply: Supply
    weights: Floats
    frontier_only: bool
    must_save: Mask | None = None

    @classmethod
    def of(
        cls,
        objective: str,
        network: Network,
        sources: Ids,
        budget: object,
        targets: Ids | None,
        weights: Weights | None,
        options: Options,
    ) -> "Problem":
        name = str(objective).replace("-", "_")
        if name not in OBJECTIVES:
            raise InputError(f"Unknown objective {objective!r}. {suggest(name, OBJECTIVES)}")
        if name == "min_budget" and budget is not None:
            raise InputError(f"{objective} finds the budget, so leave budget out.")
        if name != "min_budget" and budget is None:
            raise InputError(f"{objective} needs a budget: the doses available at each step.")
        if name in ("min_budget", "min_doses"):
            if targets is None:
                raise InputError(f"{objective} needs targets: the people who must be saved.")
            if weights is not None:
                raise InputError(f"{objective} saves every target, so leave weights out.")
            if options.get("must_save") is not None:
                raise InputError(
                    f"{objective} saves every target, so leave must_save out, and add those "
                    "people to the targets."
                )
            if options.get("stock") is not None:
                raise InputError(
                    f"{objective} saves every target, however many doses that takes, so leave "
                    "stock out. To do the most with a stock, use max_save with the same targets."
                )
        outbreak = Outbreak.of(
            network,
            sources,
            model=options.get("model", "non-spreading"),
            immune=options.get("immune"),
            vaccinated=options.get("vaccinated"),
            ineligible=options.get("ineligible"),
        )
        counted = np.ones(network.num_nodes, np.bool_)
        if targets is not None:
            counted = mask_of(select(network, targets, "targets"), network.num_nodes)
        worth = _read_weights(network, weights, counted)
        first = None
        if (named := options.get("must_save")) is not None:
            first = mask_of(select(network, named, "must_save"), network.num_nodes)
        allowed = supply_of(outbreak, budget, options)
        return cls(outbreak, name, allowed, worth, bool(options.get("frontier_only")), first)

    @property
    def network(self) -> Network:
        return self.outbreak.network

    @property
    def must_save_all(self) -> bool:
        return self.objective in ("min_budget", "min_doses")

    @cached_property
    def targets(self) -> Mask:
        return self.weights > 0

    @cached_property
    def at_stake(self) -> Floats:
        """The weights that doses can make a difference to."""
        return np.where(self.outbreak.at_risk, self.weights, 0.0)

    @cached_property
    def sunk(self) -> float:
        """The weight of the sources, lost under any plan."""
        return float(self.weights[self.outbreak.sources].sum())

    @cached_property
    def whole_costs(self) -> bool:
        return bool((self.weights == np.round(self.weights)).all())

    @cached_property
    def lightest(self) -> float:
        """The least weight of a target: the scale for tolerances and search temperatures.

        Other weights are divided by it, so it is never so small that they would overflow.
        """
        weights = self.weights[self.targets]
        return float(max(weights.min(), _LEAST_WEIGHT * weights.max())) if len(weights) else 1.0

    @cached_property
    def all_out(self) -> Doses:
        """Every useful dose at once, with no budget: whoever falls to this falls to any plan."""
        outbreak = self.outbreak
        if outbreak.spreading:
            nodes = positions_of(outbreak.eligible & (outbreak.at_risk | (not self.frontier_only)))
            step = outbreak.distance
        else:
            step = outbreak.exposures(outbreak.eligible)
            nodes = positions_of(outbreak.eligible & (step < NEVER))
        if not self.frontier_only:
            return Doses(nodes, np.ones(len(nodes), np.int32))
        return Doses.of(nodes, step[nodes])

    def doses_by_step(self, last_step: int) -> Ints:
        """The most that a best plan needs, from step 0. If it `rations`, more than the stock."""
        supply = self.supply
        return supply.until(last_step) if self.frontier_only else supply.earliest(last_step)

    @property
    def rations(self) -> bool:
        """Whether a plan must choose at which steps to spend its stock."""
        return self.frontier_only and self.supply.stock < NEVER

    def lost(self, infected_step: Ints) -> float:
        return float(self.weights.sum(where=infected_step < NEVER))

    def value_of(self, cost: float) -> float:
        """A cost as the objective reports it."""
        value = self.mean_value_of(cost)
        return round(value) if self.whole_costs else value

    def mean_value_of(self, cost: float) -> float:
        return float(self.weights.sum()) - cost if self.objective == "max_save" else cost

    def refuse_must_save(self, asker: str) -> None:
        """`asker` names what cannot use it."""
        if self.must_save is not None:
            raise InputError(
                f"must_save cannot be used with {asker}. It is for max_save and min_burn in a "
                "certain outbreak. Leave it out, or give those people large weights."
            )

    def without_targets(self, dropped: Ints) -> "Problem":
        weights = self.weights.copy()
        weights[dropped] = 0
        return replace(self, weights=weights)


def _read_weights(network: Network, weights: Weights | None, counted: Mask) -> Floats:
    if weights is None:
        return counted.astype(np.float64)
    if isinstance(weights, str):
        values = network.node_values(weights)
    elif hasattr(weights, "items"):
        given = dict(weights.items())
        values = np.ones(network.num_nodes)
        listed = [as_float(each) if type(each) is int else each for each in given.values()]
        numbers = pd.to_numeric(pd.Series(listed, dtype=object), errors="coerce")
        values[network.locate(given, "weights")] = numbers.to_numpy(np.float64, na_value=np.nan)
    else:
        raise InputError("weights must map ids to numbers, or name a node property.")
    if len(wrong := positions_of(counted & ~(np.isfinite(values) & (values >= 0)))):
        people = name_some(network.ids_at(wrong))
        raise InputError(f"weights: {people} must have a weight that is a number, 0 or more.")
    worth = np.where(counted, values, 0.0)
    if (largest := worth.max(initial=0)) and not _LEAST_WEIGHT <= largest <= _MOST_WEIGHT:
        people = name_some(network.ids_at(positions_of(worth == largest)))
        raise InputError(
            f"weights: the largest must be from {_LEAST_WEIGHT:g} to {_MOST_WEIGHT:g}, but it is "
            f"{largest:g}, for {people}. {'Divide' if largest > 1 else 'Multiply'} all weights by "
            "the same number, which does not change the best plan."
        )
    return worth
