"""A manager's questions: is it growing, how many cases, will the doses last, has it been right?"""

from datetime import timedelta

from ...wording import counted
from ..figures import Asked, NewCases

_LIKELY, _MOST_DAYS_OF_STOCK = 0.75, 365
# Errors that differ by less than this share are called alike.
_ALIKE = 0.1


def cases_to_come(new: NewCases, with_doses: bool = True) -> str:
    days, low, high = len(new.total_mean), new.total_low[-1], new.total_high[-1]
    how = "With the plan, expect" if with_doses else "With no more doses, expect"
    text = (
        f"{how} about {_cases(new.total_mean[-1])} in the next {counted(days, 'day')} "
        f"({low:,} to {high:,} in 9 of 10 outbreaks)."
    )
    without = (
        f" With no more doses, about {_about(new.total_without):,.10g} "
        f"({new.total_without_low:,} to {new.total_without_high:,})."
    )
    return text + without * with_doses


def trend(new: NewCases) -> str:
    if new.growing is None:
        return "There are too few dated cases to say whether the outbreak is growing."
    verdict = "It is not clear whether the outbreak is growing"
    if new.growing >= _LIKELY:
        verdict = "The outbreak is probably growing"
    elif new.growing <= 1 - _LIKELY:
        verdict = "The outbreak is probably not growing"
    # Sampled outbreaks cannot make anything certain.
    chance = min(max(5 * round(20 * new.growing), 5), 95)
    bound = {5: "at most", 95: "at least"}.get(chance, "about")
    return (
        f"{verdict}: if nothing changes, the chance that the next 7 days have more cases than the "
        f"last 7 is {bound} {chance}%."
    )


def right_so_far(new: NewCases) -> str:
    if not (weeks := len(new.week_cases)):
        return "There is no track record yet. It needs a full week after the first three cases."
    ranges = zip(new.week_lows, new.week_cases, new.week_highs, strict=True)
    held = sum(low <= cases <= high for low, cases, high in ranges)
    ours, theirs = (
        sum(abs(a - b) for a, b in zip(guesses, new.week_cases, strict=True)) / weeks
        for guesses in (new.week_medians, new.week_as_last)
    )
    verdict = "better than" if ours < theirs else "worse than"
    verdict = "as good as" if abs(ours - theirs) <= _ALIKE * theirs else verdict
    return (
        f"The forecast's range held the real count in {held} of {counted(weeks, 'past week')}. It "
        f"missed by {counted(round(ours, 1), 'case')} a week, which is {verdict} guessing as many "
        f"as the week before ({theirs:.1f})."
    )


def doses_last(asked: Asked) -> str:
    """If the whole budget is given each day."""
    if asked.stock is None:
        return "The scenario gives no stock, so the doses are taken to last."
    if asked.team_names and asked.team_stocks_left and asked.team_last_steps:
        teams = zip(asked.team_names, asked.team_stocks_left, asked.team_last_steps, strict=True)
        return " ".join(_team_stock(asked, *team) for team in teams)
    left = max(asked.stock - (asked.doses_recorded or 0), 0)
    text = f"The stock has {counted(left, 'dose')} left of {asked.stock:,}."
    if not (left and (timetable := asked.timetable) and asked.budget_by_step):
        return text
    budgets = asked.budget_by_step
    for step in range(timedelta(days=_MOST_DAYS_OF_STOCK) // timetable.length):
        given = (asked.doses_recorded_today or 0) if step == 0 else 0
        left -= max(budgets[min(step, len(budgets) - 1)] - given, 0)
        if step >= len(budgets) and not budgets[-1]:
            break
        if left <= 0:
            return (
                f"{text} At the full budget, the last one is given on {timetable.label(step + 1)}."
            )
    return f"{text} At the full budget, it lasts for over a year."


def _team_stock(asked: Asked, name: str, left: int, last_step: int) -> str:
    text = f'The team "{name}" has {counted(left, "dose")} left.'
    if not (last_step and asked.timetable):
        return text
    return f"{text} At its full budget, it gives the last on {asked.timetable.label(last_step)}."


def _about(count: float) -> float:
    return round(count, 1 if count < 3 else 0)


def _cases(count: float) -> str:
    return counted(_about(count), "new case")
