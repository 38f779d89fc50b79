"""Outbreaks in which contacts may fail to transmit and doses may fail to work."""

from .evaluation import Evaluation, evaluate

__all__ = ["Evaluation", "evaluate"]
