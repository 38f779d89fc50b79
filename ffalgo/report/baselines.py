"""The usual rules beside the plan: the tables of `compare` and `backtest`, as typed rows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .figures import Baseline, Unit, storable
from .sentences.rules import FEWEST_OUTBREAKS, backtest_verdict

if TYPE_CHECKING:
    import pandas as pd

_COPIED = ("infected", "averted", "doses", "difference", "difference_low", "difference_high")
# Sums of the same weights can differ in their last digits.
_ROUNDING = 1e-9


def baselines_in(table: "pd.DataFrame", *, fewer_is_better: bool = False) -> list[Baseline]:
    """The rows of `compare`, but for the plan's."""
    own, *others = table.to_dict("records")
    rows = []
    for row in others:
        exact = (own["value"] - row["value"]) * (-1 if fewer_is_better else 1)
        # A rule that loses more of those who must be saved is worse, whatever its value.
        exact = row.get("must_save_lost", 0) - own.get("must_save_lost", 0) or exact
        curve = row["curve"]
        whole = all(float(count).is_integer() for count in curve)
        rows.append(
            Baseline(
                strategy=row["strategy"],
                value=storable(row["value"]),
                infected=storable(row["infected"]),
                averted=storable(row["averted"]),
                doses=storable(row["doses"]),
                plan_doses=storable(own["doses"]),
                # Neo4j stores only lists of one type.
                curve=list(map(int if whole else float, curve)),
                **_standing(row.get("difference_low", exact), row.get("difference_high", exact)),
            )
        )
    return rows


@dataclass(frozen=True)
class BacktestReport:
    """The plan's row is the first. `lost` and the differences are in `unit`. It names nobody."""

    rows: list[dict[str, Any]]
    outbreaks: int
    verdict: str
    assumptions: list[str]
    unit: Unit = "people"

    @classmethod
    def of(cls, table: "pd.DataFrame") -> "BacktestReport":
        outbreaks, unit = table.attrs["outbreaks"], table.attrs["unit"]
        rows = [
            {
                "strategy": row["strategy"],
                "outbreak_low": int(row["curve_low"][-1]),
                "outbreak_high": int(row["curve_high"][-1]),
                **{name: float(row[name]) for name in _COPIED},
                **_standing(row["difference_low"], row["difference_high"]),
                "lost": float(row["value"]),
            }
            for row in table.to_dict("records")
        ]
        for row in rows if outbreaks < FEWEST_OUTBREAKS else ():
            row |= {"as_good": False, "cannot_tell": True}
        rows[0] |= {"as_good": False, "cannot_tell": False}
        verdict = backtest_verdict(rows, outbreaks, unit)
        return cls(rows, outbreaks, verdict, table.attrs["assumptions"], unit)


def _standing(low: float, high: float) -> dict[str, Any]:
    """From the 95% interval of how much worse a rule does than the plan."""
    return {"as_good": bool(high <= _ROUNDING), "cannot_tell": bool(low <= _ROUNDING < high)}
