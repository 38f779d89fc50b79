"""What the plan comes to: its figures as cards, and the curve of infections."""

import streamlit as st
from markupsafe import Markup

from ffalgo.report.figures import Counts
from ffalgo.report.plotting import curve_figure
from ffalgo.report.sentences.numbers import budget_in_words, number, outbreak_range, people
from ffalgo.report.sentences.summary import quality, stock_in_words
from ffalgo.wording import counted

from . import markup
from .data import Run
from .text import NOTHING, say


def show_no_forecast(run: Run) -> None:
    markup.notice("info", "This run has doses, but no forecast.", "The page Today says why.")


def show_cards(run: Run) -> None:
    if run.figures.counts is None:
        return
    card = Markup(
        '<div class="ff-card {}"><div class="title">{}</div>'
        '<div class="figure">{}</div><div class="detail">{}</div></div>'
    )
    cards = (
        card.format(kind, *map(say, texts)) for kind, *texts in _cards(run, run.figures.counts)
    )
    st.html(Markup('<div class="ff-cards">{}</div>').format(NOTHING.join(cards)))


def show_curve(run: Run, height: int, *, with_rules: bool = False) -> None:
    steps, timetable = run.ask("curve"), run.timetable
    rules = run.ask("baselines") if with_rules else []

    def column(name: str) -> list[float]:
        return [step[name] for step in steps if step[name] is not None]

    figure = curve_figure(
        column("infected"),
        column("infected_without"),
        band=(column("low"), column("high")) if run.estimated else None,
        baselines={row["strategy"]: row["curve"] for row in rules if row["strategy"] != "none"},
        dates=(timetable.at(0), timetable.at(1)) if timetable else None,
    )
    if ticks := figure.layout.xaxis.tickvals:
        figure.update_xaxes(tickvals=ticks[:: -(-len(ticks) // 5)], tickangle=0)  # to fit a phone
    if timetable and not timetable.whole_days:
        figure.update_xaxes(tickformat="%H:%M<br>%-d %b", hoverformat="%a %-d %b, %H:%M")
    markup.chart("curve", figure, height)


def _cards(run: Run, counts: Counts) -> list[tuple[str, str, str, str]]:
    """A style, a title, a figure and its detail."""
    asked, spread, details = run.figures.asked, run.figures.spread, []
    everyone = f"of {people(asked.people)}"
    title, planned = "Expected infected" if asked.uncertain else "Infected", number(counts.infected)
    if asked.has_targets and counts.targets_lost is not None:
        targets = counted(asked.targets, "target")
        details.append(f"including {number(counts.targets_lost)} of the {targets}")
    if spread:
        details.append(outbreak_range(spread.outbreak_low, spread.outbreak_high))
    if (wider := counts.infected_on_all_pairs) is not None and number(wider) != planned:
        details.append(f"{number(wider)} with short contacts counted")
    how_good, reason, _ = quality(run.figures, counts)
    return [
        ("planned", f"{title} with the plan", planned, "; ".join(details) or everyone),
        ("without", f"{title} with no doses", number(counts.infected_without), everyone),
        ("doses", *_doses_card(run, counts)),
        ("quality", "How good is the plan?", how_good, reason),
    ]


def _doses_card(run: Run, counts: Counts) -> tuple[str, str, str]:
    asked, found, spread = run.figures.asked, run.figures.found, run.figures.spread
    stock = stock_in_words(asked)
    if asked.adaptive:
        expected = counts.expected_doses
        in_all = [] if expected is None else [f"about {expected:,.0f} in all"]
        return "Doses at step 1", number(found.doses_today or 0), "; ".join(in_all + stock)
    doses = f"at most {number(found.budget)} {run.pace}" if found.doses else ""
    if doses and asked.budget_by_step:
        doses += f", of {budget_in_words(asked.budget_by_step)} allowed"
    wasted = spread.wasted_doses if spread else 0
    late = f"about {number(wasted)} come too late" if wasted else ""
    return "Doses used", number(found.doses), "; ".join(filter(None, [doses, *stock, late]))
