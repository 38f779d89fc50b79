"""The keywords of uncertainty, turned into the arrays that sampling reads."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError, TooLargeError, name_some
from ...model.arrays import Floats, Ints, Mask, positions_of
from ...model.network import Network
from ...model.outbreak import Outbreak
from .random_bits import CERTAIN, thresholds

# People times the steps that a case lasts: each takes 8 bytes a thread.
_MAX_TIMERS = 250_000_000


class Rules(NamedTuple):
    """Chances are `random_bits.thresholds`. `transmission` has one for each arc, or one for all.

    `incubation[d]` is the chance that a delay ends at `d` steps, if it has not ended before.
    """

    starts: Ints
    heads: Ints
    sources: Ints
    immune: Mask
    vaccinated: Ints
    transmission: Ints
    infectious_steps: int
    incubation: Ints
    efficacy: int
    protection_delay: int
    vaccine_speed: Ints

    @property
    def timers(self) -> int:
        """The words of memory that playing one word of samples needs, roughly."""
        return len(self.immune) * (self.infectious_steps + len(self.incubation) + 5)

    @property
    def coins(self) -> int:
        """The words that it takes besides to keep the coins of all contacts."""
        return len(self.heads) * self.infectious_steps


def read_rules(outbreak: Outbreak, options: Mapping[str, Any]) -> Rules:
    """`options` have been through `settings.checked`."""
    network = outbreak.network
    speed = options.get("vaccine_speed", float(outbreak.spreading))
    transmission = _transmission(network, options.get("transmission", 1.0))
    susceptibility = _susceptibility(network, options.get("susceptibility", 1.0))
    if len(susceptibility) > 1:
        susceptibility = susceptibility[network.arcs.heads]
    immune = outbreak.protected.copy()
    immune[outbreak.vaccinated] = False
    rules = Rules(
        starts=network.arcs.starts,
        heads=network.arcs.heads,
        sources=outbreak.sources,
        immune=immune,
        vaccinated=outbreak.vaccinated,
        transmission=thresholds(transmission * susceptibility),
        infectious_steps=options.get("infectious_steps", 1),
        incubation=_incubation(options.get("incubation", 0)),
        efficacy=int(thresholds(options.get("efficacy", 1.0))[0]),
        protection_delay=options.get("protection_delay", 0),
        vaccine_speed=thresholds(speed),
    )
    if rules.timers > _MAX_TIMERS:
        raise TooLargeError(
            f"Sampling holds at most {_MAX_TIMERS:,} people times steps of incubation and "
            "infectiousness. Use longer steps, or a part of the network."
        )
    return rules


def with_model_of(rules: Rules, outbreak: Outbreak) -> Outbreak:
    """The certain outbreak, in the model that a vaccine speed of 0 or 1 stands for."""
    speed = int(rules.vaccine_speed[0])
    return replace(outbreak, spreading=bool(speed)) if speed in (0, CERTAIN) else outbreak


def _transmission(network: Network, given: Any) -> Floats:
    if isinstance(given, float):
        return np.array([given])
    if isinstance(given, str):
        return _on_arcs(network, given, is_chance=True)
    seconds = _on_arcs(network, given["duration"], is_chance=False)
    chances: Floats = 1 - (1 - given["per_minute"]) ** (seconds / 60)
    return chances


def _on_arcs(network: Network, name: str, *, is_chance: bool) -> Floats:
    if not network.num_edges:
        return np.ones(1)
    try:
        values = network.arc_values(name, "chance" if is_chance else "sum")
    except InputError as error:
        first = _contact(network, 0)
        raise InputError(f"transmission: {first} has no {name!r}, nor has any. {error}") from None
    wrong = ~(np.isfinite(values) & (values >= 0) & ((values <= 1) | (not is_chance)))
    if not wrong.any():
        return values
    arc = int(wrong.argmax())
    found = f"no number as {name!r}" if np.isnan(values[arc]) else f"{name!r} = {values[arc]:g}"
    needed = "a probability from 0 to 1" if is_chance else "a duration in seconds, 0 or more"
    count = int(wrong.sum()) // (1 if network.directed else 2)
    others = f" {count:,} contacts are at fault in all." if count > 1 else ""
    raise InputError(
        f"transmission: {_contact(network, arc)} has {found}. Give it {needed}.{others}"
    )


def _contact(network: Network, arc: int) -> str:
    tail = np.searchsorted(network.arcs.starts, arc, side="right") - 1
    one, other = network.ids_at(np.array([tail, network.arcs.heads[arc]]))
    if network.directed:
        return f"the contact from {one!r} to {other!r}"
    return f"the contact between {one!r} and {other!r}"


def _susceptibility(network: Network, given: Any) -> Floats:
    if isinstance(given, str):
        values = network.node_values(given)
    elif hasattr(given, "items"):
        listed = dict(given.items())
        numbers = pd.to_numeric(pd.Series(list(listed.values()), dtype=object), errors="coerce")
        values = np.ones(network.num_nodes)
        values[network.locate(listed, "susceptibility")] = numbers.astype(np.float64)
    else:
        return np.array([given])
    if len(wrong := positions_of(~((values >= 0) & (values <= 1)))):
        people = name_some(network.ids_at(wrong))
        raise InputError(f"susceptibility: {people} must have a probability from 0 to 1.")
    return values


def _incubation(given: int | list[float]) -> Ints:
    if isinstance(given, int):
        return thresholds([0] * given + [1])
    chances = np.trim_zeros(np.array(given), "b")
    return thresholds(chances / chances[::-1].cumsum()[::-1])
