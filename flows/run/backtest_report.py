"""A backtest as rows and sentences, for the terminal and for Neo4j."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .figures import counted

if TYPE_CHECKING:
    import pandas as pd

_COPIED = ("infected", "averted", "doses", "difference", "difference_low", "difference_high")


@dataclass(frozen=True)
class BacktestReport:
    """The plan's row is the first. It names nobody."""

    rows: list[dict[str, Any]]
    outbreaks: int
    verdict: str
    assumptions: list[str]

    @classmethod
    def of(cls, table: "pd.DataFrame") -> "BacktestReport":
        rows = [
            {
                "strategy": row["strategy"],
                "outbreak_low": int(row["curve_low"][-1]),
                "outbreak_high": int(row["curve_high"][-1]),
                **{name: float(row[name]) for name in _COPIED},
                "as_good": row["strategy"] != "plan" and bool(row["difference_low"] <= 0),
            }
            for row in table.to_dict("records")
        ]
        outbreaks, weighted = table.attrs["outbreaks"], any(table["value"] != table["infected"])
        return cls(rows, outbreaks, _verdict(rows, outbreaks, weighted), table.attrs["assumptions"])


def _verdict(rows: list[dict[str, Any]], outbreaks: int, weighted: bool) -> str:
    plan, *others = rows
    best = min(others, key=lambda row: row["difference"])
    name = "doing nothing" if best["strategy"] == "none" else f'"{best["strategy"]}"'
    figures = (
        f"Over {counted(outbreaks, 'outbreak')}, the planner left {plan['infected']:,.1f} infected "
        f"on average, and the best simple rule, {name}, {best['infected']:,.1f}."
    )
    if weighted:
        figures += " They are ranked by the targets' weight lost."
    if best["difference_high"] < 0:
        return f"A simple rule does better than the planner here, so use that. {figures}"
    if best["as_good"]:
        return (
            f"A simple rule does as well as the planner here. {figures} Chance could explain "
            "that difference."
        )
    if tie := next((row for row in others if row["as_good"]), None):
        return f'A simple rule, "{tie["strategy"]}", may do as well as the planner. {figures}'
    return f"The planner does better than every simple rule here. {figures}"
