"""Whom to protect on which day, when something spreads through a contact network."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import (
    DatabaseError,
    FfalgoError,
    InputError,
    MethodError,
    TargetsLostError,
    TooLargeError,
)

if TYPE_CHECKING:
    from . import generators
    from .backtesting import backtest
    from .comparison import compare
    from .evaluation import evaluate
    from .flows.connection import connect
    from .flows.scenario.keys import Scenario
    from .forecasting import forecast
    from .model.disease import Disease
    from .model.evaluation import Evaluation
    from .model.forecast import Forecast
    from .model.network import Network
    from .model.outcome import Outcome
    from .model.plan import Plan
    from .model.settings import Progress
    from .planning import max_save, min_budget, min_burn, min_doses
    from .readers import read_network
    from .simulation import simulate
    from .stressing import stress

# Loaded at first use, so that the command line's help does not wait for NumPy and Numba.
_HOMES = {
    "Disease": "model.disease",
    "Evaluation": "model.evaluation",
    "Forecast": "model.forecast",
    "Network": "model.network",
    "Outcome": "model.outcome",
    "Plan": "model.plan",
    "Progress": "model.settings",
    "Scenario": "flows.scenario.keys",
    "backtest": "backtesting",
    "compare": "comparison",
    "connect": "flows.connection",
    "evaluate": "evaluation",
    "forecast": "forecasting",
    "max_save": "planning",
    "min_budget": "planning",
    "min_burn": "planning",
    "min_doses": "planning",
    "read_network": "readers",
    "simulate": "simulation",
    "stress": "stressing",
}

__all__ = [
    "DatabaseError",
    "Disease",
    "Evaluation",
    "FfalgoError",
    "Forecast",
    "InputError",
    "MethodError",
    "Network",
    "Outcome",
    "Plan",
    "Progress",
    "Scenario",
    "TargetsLostError",
    "TooLargeError",
    "backtest",
    "compare",
    "connect",
    "evaluate",
    "forecast",
    "generators",
    "max_save",
    "min_budget",
    "min_burn",
    "min_doses",
    "read_network",
    "simulate",
    "stress",
]


def __getattr__(name: str) -> object:
    if name == "generators":
        return import_module(".generators", __name__)
    if name == "__version__":
        return import_module("importlib.metadata").version("ffalgo")
    if name not in _HOMES:
        raise AttributeError(f"module 'ffalgo' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
