"""Strategies side by side, all against the same sampled outbreaks."""

from collections.abc import Mapping

import pandas as pd

from ...model.problem import Problem
from ...spread.sampled.tally import Tally, evaluation_of


def comparison_of(
    problem: Problem, tallies: Mapping[str, Tally], doses: Mapping[str, float]
) -> pd.DataFrame:
    """`difference` is how much worse a strategy's value is than the first's, sample by sample."""
    rows = []
    for name, tally in tallies.items():
        evaluation = evaluation_of(tally, problem.outbreak)
        rows.append(
            {
                "strategy": name,
                "value": problem.mean_value_of(tally.lost.value),
                "infected": evaluation.mean_infected,
                "averted": tallies["none"].infected.value - evaluation.mean_infected,
                "doses": doses[name],
                "wasted_doses": evaluation.wasted_doses,
                "interval_low": evaluation.interval[0],
                "interval_high": evaluation.interval[1],
                "difference": tally.lost_behind.value,
                "difference_low": tally.lost_behind.interval[0],
                "difference_high": tally.lost_behind.interval[1],
                "curve": evaluation.curve["mean"].tolist(),
                "curve_low": evaluation.curve["low"].tolist(),
                "curve_high": evaluation.curve["high"].tolist(),
            }
        )
    return pd.DataFrame(rows)
