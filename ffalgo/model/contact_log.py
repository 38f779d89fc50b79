"""When each pair met, for networks that were read with their times."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .adjacency import Adjacency, find_arcs
from .arrays import Floats, Ints
from .dates import SECONDS_A_DAY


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

    @classmethod
    def of_rows(cls, tails: Ints, heads: Ints, table: pd.DataFrame) -> "ContactLog | None":
        """From a table with a row for each contact, if a column `date` or `time` holds dates."""
        for name in ("date", "time"):
            if name in table and (times := _seconds_since_1970(table[name])) is not None:
                durations = None
                if "duration" in table:
                    durations = pd.to_numeric(table["duration"], errors="coerce").to_numpy(float)
                return cls(tails, heads, np.arange(len(times) + 1), times, durations, True)
        return None

    def by_day(self, arcs: Adjacency, directed: bool, unit: float) -> "DailyContacts | None":
        """`unit` is the seconds that a time of 1 stands for. None if no contact has a time."""
        days = np.floor(self.times * unit / SECONDS_A_DAY)
        timed = np.isfinite(days)
        if not timed.any():
            return None
        first, last = int(days[timed].min()), int(days[timed].max())
        amounts = np.ones(len(days))
        if self.durations is not None:
            # The hair keeps a pair whose durations are all 0 or unknown in the log.
            amounts = np.nan_to_num(self.durations).clip(0) + 1e-9
        ends = [(self.tails, self.heads), (self.heads, self.tails)][: 1 if directed else 2]
        arc = np.concatenate(
            [find_arcs(arcs, *pair).repeat(np.diff(self.offsets)) for pair in ends]
        )
        days, timed, amounts = (np.tile(each, len(ends)) for each in (days, timed, amounts))
        totals = np.bincount(arc[arc >= 0], amounts[arc >= 0], len(arcs.heads))
        kept = timed & (arc >= 0)
        span = last - first + 1
        keys = arc[kept].astype(np.int64) * span + (days[kept] - first).astype(np.int64)
        keys, entry = np.unique(keys, return_inverse=True)
        arc, day = (keys // span).astype(np.int32), keys % span + first
        shares = np.bincount(entry, amounts[kept], len(keys)) / totals[arc]
        order = np.lexsort((day, arcs.tails()[arc]))
        return DailyContacts(arc[order], day[order], shares[order], first, last, self.dated)


class DailyContacts(NamedTuple):
    """An entry for each arc and day on which it was used, sorted by the arc's tail, then by day.

    `shares` is the part of the arc's contact that fell on that day; what is missing from 1 has no
    time. The log covers every day from `first` to `last`, which are day numbers if `dated`.
    """

    arcs: Ints
    days: Ints
    shares: Floats
    first: int
    last: int
    dated: bool

    @property
    def span(self) -> int:
        return self.last - self.first + 1


def _seconds_since_1970(column: "pd.Series[Any]") -> Floats | None:
    """By the clock on the wall, so that a contact stays on its day. Text must be ISO dates."""
    kind = pd.api.types.infer_dtype(column)
    if kind != "string" and not kind.startswith("date"):
        return None
    days = column.astype(str).str.extract(r"^\s*(\d{4}-\d\d-\d\d)", expand=False)
    moments = pd.to_datetime(days, format="%Y-%m-%d", errors="coerce")
    if moments.isna().all():
        return None
    return np.asarray((moments - pd.Timestamp(0)).dt.total_seconds(), np.float64)
