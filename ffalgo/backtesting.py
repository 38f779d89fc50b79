"""The planner beside the usual rules, on the user's own log."""

from collections.abc import Callable
from typing import Unpack, cast

import pandas as pd

from .errors import InputError
from .model.keyword_help import explains_keywords
from .model.kinds import whole_number
from .model.network import Graph, Network, as_network
from .model.question import Question
from .model.settings import BY_SETTING, BacktestOptions, Ids, Options, Weights, checked
from .model.supply_kinds import Budget
from .model.transmission import Transmission
from .policies.adaptive import planner_policy
from .policies.rules import backtest_policies
from .solvers.sampled.estimates import comparison_of
from .spread.cautions import about_strays
from .spread.dated.trials import Trial, without_empty_days
from .spread.sampled.sampler import add_paired
from .spread.sampled.tally import Tally
from .wording import counted

# They describe one morning or one search, and a backtest makes its own.
NOT_FOR_BACKTESTS = (
    "vaccinated",
    "onset",
    "symptom_onset",
    "isolated_on",
    "dosed_on",
    "start_date",
    "method",
    "frontier_only",
    "must_save",
    "step_length",
    "iterations",
    "warm_start",
)
_EXAMPLE_DISEASE: Options = {
    "r0": 2.0,
    "incubation": 2,
    "infectious_steps": 4,
    "efficacy": 0.9,
    "report_delay": 1,
}
_MOST_OUTBREAKS, _FEWEST_OUTBREAKS = 400, 20
# Arcs times outbreaks in a default backtest.
_WORK = 10_000_000


@explains_keywords
def backtest(
    network: Graph,
    budget: Budget,
    targets: Ids | None = None,
    weights: Weights | None = None,
    *,
    cases: int = 3,
    progress: Callable[[int, int], object] | None = None,
    **options: Unpack[BacktestOptions],
) -> pd.DataFrame:
    """Plan each morning from the first half of a dated log, against outbreaks on the second half.

    There is a row for the adaptive planner, `plan`, and one for each usual rule, all on the same
    outbreaks, with the columns of `compare` under uncertainty: `difference` is how much worse a
    rule did than the plan. `attrs["assumptions"]` has the trial in sentences.

    `samples` is the number of outbreaks, by default 400 and fewer on a large log. `time_limit` is
    for each morning; without it the planner goes by its score. With no `disease`, `transmission`
    or `r0`, an example disease is played. `progress` is called with the outbreaks played so far and
    the number in all.

    >>> import pandas as pd
    >>> rows = [(a, a + 1, f"2026-03-0{day}") for a in range(9) for day in (1, 2)]
    >>> log = Network.from_pandas(pd.DataFrame(rows, columns=["source", "target", "date"]))
    >>> backtest(log, 1, cases=1, transmission=0.5, samples=20).strategy[:2].tolist()
    ['plan', 'ring by contacts']
    """
    given = checked(cast(Options, options))
    if unfit := [name for name in NOT_FOR_BACKTESTS if given.get(name)]:
        raise InputError(
            f"A backtest starts its own outbreaks and plans day by day, so leave {unfit[0]} out."
        )
    network = as_network(network, edge_properties=None)
    network = network if given.keys().isdisjoint(BY_SETTING) else network.grouped
    assumptions = _fill_in(given, network)

    def prepare(read: Transmission) -> Transmission:
        assumptions.extend(about_strays(read.daily, "They were left out."))
        return without_empty_days(read)

    question = Question.of("min_burn", network, (), budget, targets, weights, given, prepare)
    trial, search = Trial.of(question, whole_number(cases, "cases", 1)), question.search
    policies = {"plan": planner_policy(trial.history), **backtest_policies(trial.history)}
    affordable = _WORK // len(network.arcs.heads)
    outbreaks = search.samples or min(max(affordable, _FEWEST_OUTBREAKS), _MOST_OUTBREAKS)
    tallies = {name: Tally(network.num_nodes) for name in policies}
    doses = dict.fromkeys(policies, 0.0)
    for number in range(outbreaks):
        plays = []
        for name, policy in policies.items():
            played, infected, used = trial.play(policy, (search.seed, number))
            plays.append((played, question.problem.weights.sum(where=infected, keepdims=True)))
            doses[name] += used / outbreaks
        add_paired([*tallies.values()], plays, 1)
        if progress:
            progress(number + 1, outbreaks)
    table = comparison_of(question.problem, tallies, doses)
    table.attrs = {
        "outbreaks": outbreaks,
        "assumptions": _described(trial, question.transmission.r0()) + assumptions,
        "unit": "weight" if weights is not None else "people" if targets is None else "targets",
    }
    return table


def _fill_in(options: Options, network: Network) -> list[str]:
    """Add what a first try needs, and say what that was."""
    if network.log is None:
        raise InputError(
            "A backtest needs the date or time of each contact, and these contacts have none. "
            "Read a log that has them; name its column with time (--time) if it is not found."
        )
    options["adaptive"], said = True, []
    if not network.log.dated and "time_unit" not in options:
        options["time_unit"] = "seconds"
        said.append("The contacts' times are taken for seconds. If they are not, give time_unit.")
    if options.keys().isdisjoint(["transmission", "r0", "disease"]):
        added = [
            f"{name} {each:g}" for name, each in _EXAMPLE_DISEASE.items() if name not in options
        ]
        options.update(_EXAMPLE_DISEASE | options)
        said.append(f"The disease is an example, to be replaced by yours: {', '.join(added)}.")
    return said


def _described(trial: Trial, r0: float) -> list[str]:
    known, played = trial.known_days, trial.played_days
    return [
        f"Of the {known + played:,} days with contacts, the team knows the first {known:,}. "
        f"Outbreaks are played on the other {played:,}, repeated, with no days off.",
        f"Each outbreak starts with {counted(trial.cases, 'reported case')}, drawn at random. An "
        f"early case infects about {r0:.3g} others (R0).",
    ]
