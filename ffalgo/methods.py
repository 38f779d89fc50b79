"""The table of methods. The planners, the command line's help and the docs all follow it."""

import math
from dataclasses import dataclass
from typing import Literal

OBJECTIVES = ("max_save", "min_burn", "min_budget", "min_doses")
MODELS = ("non-spreading", "spreading")
BASELINES = ("none", "random", "degree", "ring", "netshield")

Needs = Literal["anything", "coverage", "non-spreading", "layers", "tree"]


@dataclass(frozen=True)
class Method:
    """`solver` is `module:function` under `ffalgo.solvers`; see `solvers.fit` for `needs`.

    `planner` names a row of `solvers.driver.PLANNERS`. `seconds` is the default time limit.
    """

    name: str
    objectives: tuple[str, ...]
    needs: Needs
    solver: str
    guarantee: str
    planner: str = "certain"
    seconds: float = math.inf


_SAVING = ("max_save", "min_burn")
_SEARCHES = ("auto", "local-search")
_NONE = "none"
_DEFAULT_SECONDS = 10.0


def _sampled(name: str, solver: str, planner: str = "sampled") -> Method:
    guarantee = "none: the value is an estimate from sampled outbreaks"
    return Method(name, _SAVING, "anything", solver, guarantee, planner, _DEFAULT_SECONDS)


METHODS = (
    Method(
        "auto",
        OBJECTIVES,
        "anything",
        "auto:auto",
        "at least as good as every baseline",
        seconds=_DEFAULT_SECONDS,
    ),
    Method("exact", OBJECTIVES, "anything", "auto:exact", "the optimum, given the time"),
    Method(
        "local-search", OBJECTIVES, "anything", "auto:local_search", _NONE, seconds=_DEFAULT_SECONDS
    ),
    Method(
        "greedy",
        _SAVING,
        "coverage",
        "spreading.greedy:greedy",
        "saves at least 1/2 as much as the best plan",
    ),
    Method(
        "sampled-greedy",
        _SAVING,
        "coverage",
        "spreading.sampled:sampled_greedy",
        "greedy's 1/2, less a sampling error on each dose; nothing in the worst case",
    ),
    Method(
        "continuous-greedy",
        _SAVING,
        "coverage",
        "spreading.continuous:continuous_greedy",
        "saves at least 1 − 1/e as much as the best plan, less the error of a finite step",
    ),
    Method(
        "lp-rounding",
        ("max_save",),
        "coverage",
        "spreading.rounding:round_max_save",
        "saves at least 1 − 1/e as much as the best plan, in expectation",
    ),
    Method(
        "lp-rounding",
        ("min_doses",),
        "coverage",
        "spreading.rounding:round_min_doses",
        "O(log n) times the fewest doses and O(log n) times the budget, with high probability",
    ),
    Method(
        "lp-rounding",
        ("min_burn",),
        "tree",
        "spreading.rounding:round_min_burn",
        "at most twice the least loss, with twice the budget in expectation",
    ),
    Method(
        "rep-greedy",
        ("min_budget",),
        "coverage",
        "spreading.rep_greedy:rep_greedy",
        "at most 1 + log₂(targets) times the least budget",
    ),
    Method(
        "sqrt-rounding",
        ("min_budget",),
        "non-spreading",
        "nonspreading.sqrt_rounding:sqrt_rounding",
        "at most 2√n times the least budget, when everyone is eligible",
    ),
    Method(
        "layered-cut",
        ("min_budget",),
        "layers",
        "nonspreading.layered_cut:layered_cut",
        "at most H(layers) times the least budget, rounded up",
    ),
    *(Method(name, OBJECTIVES, "anything", "baselines:baseline", _NONE) for name in BASELINES),
    _sampled("auto", "sampled.search:local_search"),
    _sampled("local-search", "sampled.search:local_search"),
    _sampled("greedy", "sampled.search:greedy"),
    *(_sampled(name, "sampled.search:baseline") for name in BASELINES),
    *(_sampled(name, "adaptive.fixed:best_of_several", "dated") for name in _SEARCHES),
    _sampled("greedy", "adaptive.fixed:by_score", "dated"),
    *(_sampled(name, "adaptive.fixed:baseline", "dated") for name in BASELINES),
    *(_sampled(name, "adaptive.planner:with_rollouts", "adaptive") for name in _SEARCHES),
    _sampled("greedy", "adaptive.planner:by_score", "adaptive"),
    *(_sampled(name, "adaptive.planner:baseline", "adaptive") for name in BASELINES),
)


def method_names(objective: str | None = None) -> list[str]:
    """The names of all methods, or of those for one objective."""
    wanted = set(OBJECTIVES) if objective is None else {objective.replace("-", "_")}
    return list(dict.fromkeys(m.name for m in METHODS if wanted.intersection(m.objectives)))
