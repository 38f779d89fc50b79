"""When each pair met, for networks that were read with their times."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints


class ContactLog(NamedTuple):
    """The pair `tails[i]`, `heads[i]` met at `times[offsets[i]:offsets[i + 1]]`.

    Times are seconds since 1970 if `dated`, and else in a unit of the user's. `durations` are in
    seconds. NaN means unknown. It may hold pairs that a filter has left out of the network.
    """

    tails: Ints
    heads: Ints
    offsets: Ints
    times: Floats
    durations: Floats | None
    dated: bool

    def ends(self) -> tuple[Ints, Ints]:
        """The two people of each single contact."""
        repeats = np.diff(self.offsets)
        return np.repeat(self.tails, repeats), np.repeat(self.heads, repeats)
