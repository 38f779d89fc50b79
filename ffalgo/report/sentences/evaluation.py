"""What a given schedule comes to in sampled outbreaks."""

from typing import TYPE_CHECKING

from ...wording import counted
from .numbers import outbreak_range

if TYPE_CHECKING:
    from ...model.evaluation import Evaluation


def evaluation_in_words(evaluation: "Evaluation", doses: int, *, adaptive: bool) -> list[str]:
    """`doses` is the length of the schedule. An adaptive team gives other doses than those."""
    (low, high), sizes = evaluation.interval, evaluation.quantiles
    lines = [
        f"Expected infected: {evaluation.mean_infected:,.1f} of {len(evaluation.risk):,} "
        f"({outbreak_range(sizes[0.05], sizes[0.95])}, and half at most {sizes[0.5]:,}).",
        f"That mean is good to within {(high - low) / 2:,.1f}, from "
        f"{counted(evaluation.samples, 'sampled outbreak')}.",
    ]
    if given := round(evaluation.mean_doses or 0, 1) if adaptive else doses:
        lines.append(
            f"Wasted on people already infected: {evaluation.wasted_doses:,.1f} of "
            f"{counted(given, 'dose')}, on average."
        )
    return lines
