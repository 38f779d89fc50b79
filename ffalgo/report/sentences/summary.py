"""What a plan buys and how good it is, for someone who has not read the manual."""

from collections.abc import Sequence
from typing import NamedTuple

from ...wording import counted, listed
from ..figures import Asked, Counts, Figures
from .advice import NOT_CONTAINED
from .briefing import Briefing
from .new_cases import cases_to_come
from .numbers import budget_in_words, outbreak_range

PROVEN_FOR = "if these are all the contacts, each one transmits and every dose works"
NO_CASES = "There are no cases, so nobody is infected and no dose is needed."
ADAPTIVE_DOSES = (
    "For an adaptive plan, the doses are those of the whole outbreak, on average, when you plan "
    "again at every step."
)
STATUSES = {
    "optimal": "Proven best",
    "feasible": "Not proven best",
    "over-budget": "Over budget",
    "infeasible": "Impossible",
    "unknown": "No full plan found",
    "refused": "Method does not fit",
}


class Quality(NamedTuple):
    """How far from the best a plan can be: as a title with its detail, and as a sentence."""

    title: str
    detail: str
    sentence: str


def summary(figures: Figures) -> list[str]:
    """All of the `briefing`, for a log."""
    return briefing(figures).whole()


def briefing(figures: Figures) -> Briefing:
    """In the scenario's own words."""
    asked, notes = figures.asked, figures.notes
    if not asked.sources:
        return Briefing([NO_CASES]).in_words(figures.words)
    answer, cautions = _answer(figures), list(notes.cautions or ())
    if figures.counts is None and cautions:
        # That there is no forecast is then the answer.
        answer.insert(0, cautions.pop(0))
    troubles, *fragile = notes.weak_points or [""]
    background, counts = [troubles] if troubles else [], figures.counts
    if notes.left_out:
        hides_cases = counts and (counts.infected_on_all_pairs or 0) > counts.infected
        (cautions if hides_cases else background).append(f"Left out: {' '.join(notes.left_out)}")
    advice = [" ".join(notes.advice)] if notes.advice else []
    # That a simple rule does as well is the least grave.
    cautions += advice + fragile if NOT_CONTAINED in "".join(advice) else fragile + advice
    if asked.uncertain and (assumed := assumptions(figures)):
        background += ["The model assumes:", *(f"- {line}" for line in assumed)]
    return Briefing(answer, cautions, background).in_words(figures.words)


def _answer(figures: Figures) -> list[str]:
    found, counts = figures.found, figures.counts
    lines = [*aim(figures), *_infected(figures), _doses(figures)]
    lines += [*left_of_step_1(figures.asked), *(figures.notes.supply_notes or ())]
    if figures.new_cases is not None:
        lines.append(cases_to_come(figures.new_cases))
    if counts is not None:
        lines.append(quality(figures, counts).sentence)
    if found.stopped == "interrupted":
        lines.append("The search was interrupted: this is the best plan that it had found.")
    if figures.changes and figures.changes.todays_list:
        lines.append(figures.changes.todays_list)
    elif found.gain_over_warm_start:
        lines.append(f"Step 1 differs from the earlier schedule's, for {gain_in_words(figures)}.")
    return lines


def aim(figures: Figures) -> list[str]:
    """What became of any who must be saved, targets and weights. Every summary starts with this."""
    asked, counts = figures.asked, figures.counts
    if counts is None:
        return []
    targets = (asked.targets, counts.targets_lost) if asked.has_targets else (0, None)
    others = saved_in_words(*targets, asked.total_weight, counts.weight_lost, asked.uncertain)
    return [*_saved_first(figures, counts), *others]


def _saved_first(figures: Figures, counts: Counts) -> list[str]:
    if (first := figures.asked.must_save) is None:
        return []
    lost, names = counts.must_save_lost or 0, figures.found.unsavable
    line = f"{first - lost:,} of {counted(first, 'person', 'people')} who must be saved"
    line += " is saved." if first - lost == 1 else " are saved."
    return [f"{line} Lost: {listed(names[:10], lost)}." if names else line]


def saved_in_words(
    targets: int,
    targets_lost: float | None,
    weight: float | None,
    weight_lost: float | None,
    estimated: bool,
) -> list[str]:
    def saved(total: float, lost: float) -> str:
        """A loss is never rounded away."""
        digits = 3 if 0 < lost < 0.05 or total < 1 else 1
        return f"{max(round(total - lost, digits) if estimated else total - lost, 0):,.10g}"

    mean, lines = ", on average" * estimated, []
    if targets_lost is not None:
        lines.append(f"{saved(targets, targets_lost)} of {counted(targets, 'target')} saved{mean}.")
    if weight is not None and weight_lost is not None:
        lines.append(f"Weight saved: {saved(weight, weight_lost)} of {weight:,.10g}{mean}.")
    return lines


def assumptions(figures: Figures) -> list[str]:
    """Without the cautions, which are shown before them."""
    notes = figures.notes
    return [line for line in notes.assumptions or () if line not in (notes.cautions or ())]


def quality(figures: Figures, counts: Counts) -> Quality:
    asked, status, value, bound = figures.asked, figures.found.status, counts.value, counts.bound
    if asked.uncertain:
        outbreaks = counted(figures.found.samples or 0, "sampled outbreak")
        sentence = f"These are estimates from {outbreaks}, and the plan is not proven best."
        return Quality("An estimate", f"From {outbreaks}", sentence)
    if asked.must_save is not None and value is not None and bound is not None:
        words = _with_must_save(asked, status, abs(bound - value))
    elif status == "optimal":
        detail = {
            "min-budget": "No smaller budget saves the targets",
            "min-doses": "No plan saves the targets with fewer doses",
        }.get(asked.objective, f"No plan saves {_more(asked)} with this budget")
        words = f"{detail}, {PROVEN_FOR}", f"The plan is proven best {PROVEN_FOR}."
    elif status == "infeasible":
        detail, lost = "No plan can save all the targets", figures.found.unsavable
        named = f" Out of reach: {', '.join(lost[:10])}{' and others' * (len(lost) > 10)}."
        words = detail, f"{detail}.{named if lost else ''}"
    elif status == "over-budget":
        detail = "This method may use more doses than the budget"
        words = detail, "The plan goes over the budget, as this method may."
    elif status == "unknown" or value is None or bound is None:
        detail = "A plan that saves all the targets may still exist"
        words = detail, "No plan that saves all the targets was found, though one may exist."
    elif asked.must_save_all:
        least = counted(bound, "dose") + " a step" * (asked.objective == "min-budget")
        words = (
            f"Any plan needs at least {least}",
            f"No plan saves the targets with less than {least}.",
        )
    else:
        # Not rounded as estimates are: rounding down would make the bound untrue.
        gap = f"most {abs(bound - value):,.10g} {_more(asked)} could be saved"
        words = f"At {gap}", f"Not proven best: at {gap}."
    return Quality(STATUSES[status], *words)


def _with_must_save(asked: Asked, status: str, gap: float) -> tuple[str, str]:
    """The bound holds for the plans that save as many of those who must be saved."""
    among = "Of the plans that save as many of those who must be saved"
    rest = f"none saves {_more(asked)}, {PROVEN_FOR}"
    if gap:
        rest = f"one may save at most {gap:,.10g} {_more(asked)}"
    opening = {
        "optimal": "The plan is proven best",
        "feasible": "The plan is not proven best",
        "infeasible": "No plan can save all who must be saved",
    }.get(status, "No plan that saves all who must be saved was found, though one may exist")
    detail = f"{among}, {rest}" if status in ("optimal", "feasible") else opening
    return detail, f"{opening}. {among}, {rest}."


def gain_in_words(figures: Figures) -> str:
    asked, gain = figures.asked, figures.found.gain_over_warm_start or 0
    size = f"{gain:,.0f}" if gain >= 100 else f"{gain:.2g}" if gain < 10 else f"{gain:.3g}"
    gained = {
        "min-budget": f"a budget that is smaller by {size}",
        "min-doses": f"{counted(gain, 'dose')} less",
    }.get(asked.objective, f"{size} {_more(asked)} saved")
    return f"{gained} on average" if asked.uncertain else gained


def stock_in_words(asked: Asked) -> list[str]:
    if (stock := asked.stock) is None:
        return []
    if not asked.doses_recorded:
        return [f"the stock is {stock:,}"]
    left = max(stock - asked.doses_recorded, 0)
    return [f"recorded doses leave {left:,} of the stock of {stock:,}"]


def left_of_step_1(asked: Asked) -> list[str]:
    """What the doses that are recorded for step 1 did to its budget, if there are any."""
    if not (recorded := asked.doses_recorded_today):
        return []
    given = f"{counted(recorded, 'dose is', 'doses are')} recorded for it already"
    if asked.team_names:
        return [f"Step 1 has only what each team has left of its budget, because {given}."]
    if not (allowed := asked.budget_by_step):
        return [f"The doses of step 1 are extra doses: {given}."]
    left = counted(max(allowed[0] - recorded, 0), "dose")
    return [f"Step 1 has {left} left of its budget of {allowed[0]:,}, because {given}."]


def sweep_after_doses(recorded: int) -> str:
    return (
        f"In each plan, step 1 has {counted(recorded, 'dose')} less than the budget, because "
        "that many were recorded for it already."
    )


def _infected(figures: Figures) -> Sequence[str]:
    counts, spread, everyone = figures.counts, figures.spread, figures.asked.people
    if counts is None:
        return []
    if spread is None:
        planned = f"Infected with the plan: {counts.infected:,} of {everyone:,}"
        return [f"{planned}. Without it: {counts.infected_without:,}."]
    return [
        f"Expected infected with the plan: {counts.infected:,.1f} of {everyone:,} "
        f"({outbreak_range(spread.outbreak_low, spread.outbreak_high)}). "
        f"Without it: {counts.infected_without:,.1f}."
    ]


def _doses(figures: Figures) -> str:
    asked, found, counts = figures.asked, figures.found, figures.counts
    allowed = asked.budget_by_step
    limits = [f"the budget is {budget_in_words(allowed)}"] if allowed else []
    limits += stock_in_words(asked)
    within = f" ({'; '.join(limits)})" * bool(limits)
    if asked.adaptive:
        doses = f"It gives {counted(found.doses_today or 0, 'dose')} at step 1{within}"
    else:
        doses = f"It uses {counted(found.doses, 'dose')}, at most {found.budget:,} a step{within}"
    if counts is None:
        return f"The plan{doses.removeprefix('It')}."
    averts = f"averts {counted(round(counts.averted, 1), 'infection')}"
    averts += " on average" * asked.uncertain
    if not asked.adaptive:
        return f"{doses}, and {averts}."
    in_all = counted(round(counts.expected_doses or 0), "dose")
    return f"{doses}. Planning again at every step {averts}, with about {in_all} in all."


def _more(asked: Asked) -> str:
    return f"more{' in weight' * asked.weighted}{' of the targets' * asked.has_targets}"
