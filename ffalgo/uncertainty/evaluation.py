"""What a schedule achieves over sampled outbreaks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..budget import Budget
from ..doses import Doses
from ..errors import InputError, name_some, suggest
from ..network import Graph, as_network
from ..options import Ids, Schedule, UncertaintyOptions, whole_number
from ..outbreak import Outbreak
from .rules import read_rules, read_samples
from .sampling import DEFAULT_SAMPLES, Sampler
from .tally import CONFIDENCE, Tally, lasting

_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Evaluation:
    """Estimates from sampled outbreaks. All counts include the sources.

    mean_infected, standard_error, interval: the expected number infected, and the 95% confidence
        interval of that mean. It narrows with more samples.
    quantiles: for 0.05, 0.25, 0.5, 0.75 and 0.95, the size that this share of outbreaks stay
        within. They say how much outbreaks differ, and do not narrow.
    curve: by step, the `mean` number infected so far, and the band from `low` to `high` that
        holds the middle 90% of outbreaks. A plan's also has `without`, the mean with no doses.
    risk: by id, the chance of being infected.
    wasted_doses: the mean number of doses planned for someone who was already infected.
    """

    mean_infected: float
    standard_error: float
    interval: tuple[float, float]
    quantiles: dict[float, int]
    curve: pd.DataFrame
    risk: "pd.Series[float]"
    wasted_doses: float
    samples: int

    def to_frame(self) -> pd.DataFrame:
        """One row a person: id, risk."""
        return self.risk.reset_index()

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"<Evaluation: {self.mean_infected:,.1f} infected on average ({CONFIDENCE:.0%} "
            f"interval {low:,.1f} to {high:,.1f}), {self.samples:,} samples>"
        )


def evaluate(
    graph: Graph,
    sources: Ids,
    schedule: Schedule = (),
    *,
    model: str = "non-spreading",
    budget: int | Sequence[int] | None = None,
    immune: Ids | None = None,
    vaccinated: Ids | None = None,
    ineligible: Ids | None = None,
    seed: int | None = None,
    threads: int | None = None,
    **uncertainty: Unpack[UncertaintyOptions],
) -> Evaluation:
    """Play `(id, step)` doses against sampled outbreaks, in memory that no `samples` adds to.

    One seed gives one set of outbreaks, whatever the schedule and the number of threads. Unlike
    in `simulate`, a dose for someone already infected is no error: it is wasted, and counted.

    Args:
        transmission: The chance that a contact transmits in one step: a number, the name of an
            edge property, or `{"per_minute": 0.01, "duration": "duration"}` for a property that
            holds seconds. By default 1.
        infectious_steps: How many steps, and so how many chances, each contact gets; by default 1.
        susceptibility: The chance that a transmission infects: a number, the name of a node
            property, or a mapping from ids in which those left out have 1.
        efficacy: The chance that a dose works, also for the `vaccinated`.
        incubation: Steps until a case is contagious, or the chances of 0, 1, 2, … steps.
        protection_delay: Steps until a dose protects.
        vaccine_speed: The chance that the vaccine crosses a contact in one step. It replaces
            `model`: 0 is "non-spreading" and 1 is "spreading".
        samples: How many outbreaks to sample; by default 2,000.
        budget: If given, a schedule that exceeds it is an error.

    >>> import networkx as nx
    >>> evaluate(nx.path_graph(5), [0], [(2, 2)], transmission=0.5).quantiles[0.95]
    2
    """
    for name in uncertainty:
        if name not in (known := UncertaintyOptions.__annotations__):
            raise InputError(f"Unknown keyword {name!r}. {suggest(name, known)}")
    samples = read_samples(uncertainty.get("samples")) or DEFAULT_SAMPLES
    seed = 0 if seed is None else whole_number(seed, "seed", 0)
    threads = None if threads is None else whole_number(threads, "threads", 1)
    on_edges = isinstance(uncertainty.get("transmission"), str | Mapping)
    network = as_network(graph, edge_properties=None if on_edges else ())
    outbreak = Outbreak.of(
        network, sources, model=model, immune=immune, vaccinated=vaccinated, ineligible=ineligible
    )
    doses = Doses.from_schedule(network, schedule)
    _check_doses(outbreak, doses, budget)
    (tally,) = Sampler(read_rules(outbreak, uncertainty), seed, threads).tally([doses], samples)
    return evaluation_of(tally, outbreak)


def evaluation_of(tally: Tally, outbreak: Outbreak, without: Tally | None = None) -> Evaluation:
    infected, ids = tally.infected, outbreak.network.ids
    low, high = np.clip(infected.interval, len(outbreak.sources), len(ids)).tolist()
    curves: dict[str, NDArray[Any]] = {
        "mean": tally.mean_curve(),
        "low": tally.quantile_curve(_QUANTILES[0]),
        "high": tally.quantile_curve(_QUANTILES[-1]),
    }
    if without is not None:
        curves["without"] = without.mean_curve()
    steps = max(map(len, curves.values()))
    curve = {name: lasting(counts, steps) for name, counts in curves.items()}
    return Evaluation(
        mean_infected=infected.value,
        standard_error=infected.standard_error,
        interval=(low, high),
        quantiles={share: tally.quantile(share) for share in _QUANTILES},
        curve=pd.DataFrame(curve).rename_axis("step"),
        risk=pd.Series(tally.cases / infected.count, ids.rename("id"), name="risk"),
        wasted_doses=tally.wasted / infected.count,
        samples=infected.count,
    )


def _check_doses(outbreak: Outbreak, doses: Doses, budget: int | Sequence[int] | None) -> None:
    if budget is not None and (excess := Budget.of(budget).first_excess(doses.steps)):
        raise InputError(f"schedule: step {excess[0]} has {excess[1]} doses, over the budget.")
    barred = ~outbreak.eligible & ~outbreak.protected
    barred[outbreak.sources] = False
    if len(people := doses.nodes[barred[doses.nodes]]):
        named = name_some(outbreak.network.ids_at(people))
        raise InputError(f"schedule: {named} cannot be given a dose, being ineligible.")
