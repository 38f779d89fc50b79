"""Where a certain plan is weak, counted as its objective counts."""

from collections.abc import Callable

from ...spread.troubles import Stress, Trouble
from ...wording import counted
from ..figures import Asked
from .numbers import LOST

# A trouble that undoes this share of the gain makes a plan fragile. Where everyone counts alike, it
# must also cost this many people.
_FRAGILE_SHARE = 0.5
_FRAGILE_PEOPLE = 3
_FEW_SAMPLES = 100


def weak_points_of(
    stress: Stress, asked: Asked, lost_without_doses: float, spell: Callable[[str], str]
) -> tuple[list[str], bool]:
    """The sentences, and whether the plan is fragile."""
    planned, missed, late, failing, unknown = stress.troubles
    doses, tried = len(stress.costs), stress.doses_tried
    opening = f"{LOST[asked.unit]} if things go wrong:"
    unseen = f"{_mean(unknown)} with one contact in twenty unknown"
    if not doses:
        return [f"{opening} {unseen}."], False
    worst = f"up to {missed.lost:,.10g}" if tried == doses else f"{missed.lost:,.10g} or more"
    delay = asked.timetable.one_step if asked.timetable else "a day"
    delay = delay if delay.startswith("a") else "a step"
    line = (
        f"{opening} {worst} with one dose missed, {late.lost:,.10g} {delay} late, "
        f"{_mean(failing)} if one dose in ten fails, and {unseen}."
    )
    if tried < doses or unknown.samples < _FEW_SAMPLES:
        line += (
            f" The network is large, so this is sampled: {tried:,} of {counted(doses, 'dose')} "
            f"tried, and means of {failing.samples:,} and {unknown.samples:,} outbreaks."
        )
    if asked.must_save_all:
        # Half a target on average is a target lost in at least some of the samples.
        too_much, harm = 0.5, "loses a target"
    else:
        gain, least = lost_without_doses - planned.lost, _FRAGILE_PEOPLE * (asked.unit == "people")
        too_much, harm = max(_FRAGILE_SHARE * gain, least), "undoes half its gain or more"
    if not too_much or all(each.lost - planned.lost < too_much for each in stress.troubles):
        return [line], False
    cause = "one of these troubles"
    if vital := int((stress.losses >= too_much).sum()):
        among = f"{vital:,} of " * (vital < doses)
        cause = (
            f"missing any one of {among}its {doses:,} doses" if vital > 1 else "missing one dose"
        )
    mend = (
        f"The plan is fragile: {cause} {harm}. To plan for that, "
        f"{'use the objective max-save, and ' * asked.must_save_all}set {spell('efficacy')} or "
        f"{spell('uptake')} for lost doses, {spell('protection_delay')} for late ones, and "
        f"{spell('unseen_contacts')} for unknown contacts."
    )
    return [line, mend], True


def _mean(trouble: Trouble) -> str:
    mean = f"{trouble.lost:,.0f}" if trouble.lost >= 10 else f"{trouble.lost:.2g}"
    low, high = trouble.lost_low, trouble.lost_high
    return f"about {mean}" + f" ({low:,.10g} to {high:,.10g})" * (low < high)
