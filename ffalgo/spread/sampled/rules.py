"""The keywords of uncertainty, turned into the arrays that sampling reads."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import TooLargeError
from ...model.arrays import Ints, Mask
from ...model.outbreak import Outbreak
from ..transmission import Transmission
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


def read_rules(
    outbreak: Outbreak, options: Mapping[str, Any], transmission: Transmission | None = None
) -> Rules:
    """`options` have been through `settings.checked`."""
    network = outbreak.network
    speed = options.get("vaccine_speed", float(outbreak.spreading))
    transmission = transmission or Transmission.of(network, options, by_day=False)
    immune = outbreak.protected.copy()
    immune[outbreak.vaccinated] = False
    rules = Rules(
        starts=network.arcs.starts,
        heads=network.arcs.heads,
        sources=outbreak.sources,
        immune=immune,
        vaccinated=outbreak.vaccinated,
        transmission=thresholds(transmission.chances),
        infectious_steps=options.get("infectious_steps", 1),
        incubation=_incubation(options.get("incubation", 0)),
        efficacy=int(thresholds(options.get("efficacy", 1.0))[0]),
        protection_delay=options.get("protection_delay", 0),
        vaccine_speed=thresholds(speed),
    )
    check_size(rules.timers)
    return rules


def check_size(timers: int) -> None:
    if timers > _MAX_TIMERS:
        raise TooLargeError(
            f"Sampling holds at most {_MAX_TIMERS:,} people times steps of incubation and "
            "infectiousness. Use longer steps, or a part of the network."
        )


def with_model_of(rules: Rules, outbreak: Outbreak) -> Outbreak:
    """The certain outbreak, in the model that a vaccine speed of 0 or 1 stands for."""
    speed = int(rules.vaccine_speed[0])
    return replace(outbreak, spreading=bool(speed)) if speed in (0, CERTAIN) else outbreak


def _incubation(given: int | list[float]) -> Ints:
    if isinstance(given, int):
        return thresholds([0] * given + [1])
    chances = np.trim_zeros(np.array(given), "b")
    return thresholds(chances / chances[::-1].cumsum()[::-1])
