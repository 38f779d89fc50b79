"""A plan beside the usual strategies, all against the same sampled outbreaks."""

import pandas as pd

from ..doses import Doses
from ..methods import BASELINES
from ..options import Options
from ..plan import Plan
from ..problem import Problem
from .baselines import Baselines
from .evaluation import evaluation_of
from .planning import plan_under_uncertainty, prepare, value_of
from .rules import read_samples
from .sampling import DEFAULT_SAMPLES


def compare_under_uncertainty(
    problem: Problem, plan: Plan | None, options: Options, started: float
) -> pd.DataFrame:
    """`difference` is how much worse a strategy's value is than the plan's, sample by sample."""
    plan = plan or plan_under_uncertainty(problem, options, started)
    problem, training, sampler = prepare(problem, options)
    reported = DEFAULT_SAMPLES if plan.evaluation is None else plan.evaluation.samples
    baselines = Baselines(problem, training)
    strategies = {"plan": Doses.from_schedule(problem.network, plan.schedule)}
    strategies |= {name: baselines.schedule(name)[1] for name in BASELINES}
    samples = read_samples(options.get("samples")) or reported
    tallies = dict(zip(strategies, sampler.tally([*strategies.values()], samples), strict=True))
    rows = []
    for name, tally in tallies.items():
        evaluation = evaluation_of(tally, problem.outbreak)
        rows.append(
            {
                "strategy": name,
                "value": value_of(problem, tally.lost.value),
                "infected": evaluation.mean_infected,
                "averted": tallies["none"].infected.value - evaluation.mean_infected,
                "doses": len(strategies[name]),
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
