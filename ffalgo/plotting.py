"""The curve of infections, drawn the same way in Python and on the dashboard."""

from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go

if TYPE_CHECKING:
    from .plan import Plan


def plot_plan(plan: "Plan") -> Any:
    figure = go.Figure()
    for name, outcome in (("With the plan", plan.outcome), ("No doses", plan.unchecked)):
        figure.add_scatter(y=outcome.curve, name=name)
    return figure
