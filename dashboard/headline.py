"""The top of the page: what the plan buys, how good it is, what it assumes and how old it is."""

from datetime import UTC, datetime, timedelta

import streamlit as st
from markupsafe import Markup

from ffalgo.report.figures import Counts, Figures
from ffalgo.report.sentences.numbers import budget_in_words, number, outbreak_range, people
from ffalgo.report.sentences.summary import (
    assumptions,
    left_of_step_1,
    quality,
    stock_in_words,
)
from ffalgo.report.sentences.verdict import verdict as lead
from ffalgo.wording import counted

from . import markup
from .data import Row, Run
from .wording import age, day, moment

STALE_AFTER = timedelta(hours=36)


def show_headline(run: Run) -> None:
    figures = run.figures
    cards = markup.NOTHING.join(
        Markup(
            '<div class="ff-card {}"><div class="title">{}</div>'
            '<div class="figure">{}</div><div class="detail">{}</div></div>'
        ).format(*card)
        for card in (_cards(figures, figures.counts) if figures.counts else ())
    )
    notes = _notes(run)
    paragraphs = markup.NOTHING.join(
        Markup('<p class="ff-note {}"><strong>{}:</strong> {}</p>').format(*note) for note in notes
    )
    # The style sheet shows one of the two: a phone gets the notes folded under their titles.
    st.html(
        Markup(
            '<p class="ff-lead">{}</p><div class="ff-cards">{}</div><div class="ff-notes">{}</div>'
            '<details class="ff-folded {}"><summary>{}</summary>{}</details>'
        ).format(
            lead(figures),
            cards,
            paragraphs,
            notes[0][0],
            " · ".join(title for _, title, _ in notes).replace("The model assumes", "Assumptions"),
            paragraphs,
        )
    )


def _notes(run: Run) -> list[tuple[str, str, str]]:
    """A style, a title and a text for all that must be read with the figures."""
    figures, notes = run.figures, run.figures.notes
    old_labels = run.summary["note"] and [run.summary["labels_mean"], run.summary["note"]]
    model = filter(None, [figures.asked.outbreak_model_reason])
    entries = [
        (
            "warning",
            "Check first",
            [each for each in notes.cautions or () if each != lead(figures)],
        ),
        ("warning", "What it is worth", notes.advice),
        ("warning", "Left out", notes.left_out),
        (*(("warning", "Fragile") if notes.fragile else ("", "Weak points")), notes.weak_points),
        ("warning", "Old labels", old_labels),
        ("", "Doses given", left_of_step_1(figures.asked)),
        ("", "The model assumes", [*assumptions(figures), *model]),
    ]
    return [(style, title, " ".join(lines)) for style, title, lines in entries if lines]


def run_age(summary: Row) -> str:
    made = summary["finished_at"]
    text = f"Run {summary['number']} finished {age(made)} ({moment(made)})"
    if summary["last_state"] == "unchanged":
        text += f" and was found up to date {age(summary['checked_at'])}"
    return text


def show_staleness(run: Run) -> None:
    summary, today, start = run.summary, run.step_today(), run.date_of(1)
    confirmed = summary["checked_at" if summary["last_state"] == "unchanged" else "finished_at"]
    mend = markup.with_commands("Record new cases and doses, then plan again with `ffalgo run`.")
    if start and today and today > 1:
        holds = "It holds only if its earlier doses were given."
        holds = "Its lists after that are provisional." if run.adaptive else holds
        markup.notice(
            "warning",
            f"This plan began on {day(start)}.",
            markup.spaced([holds, mend]),
        )
    elif datetime.now(UTC) - confirmed > STALE_AFTER:
        markup.notice("warning", f"This plan was last checked {age(confirmed)}.", mend)


def _cards(figures: Figures, counts: Counts) -> list[tuple[str, str, str, str]]:
    """A style, a title, a figure and its detail."""
    asked, spread, details = figures.asked, figures.spread, []
    everyone = f"of {people(asked.people)}"
    title, planned = "Expected infected" if asked.uncertain else "Infected", number(counts.infected)
    if asked.has_targets and counts.targets_lost is not None:
        targets = counted(asked.targets, "target")
        details.append(f"including {number(counts.targets_lost)} of the {targets}")
    if spread:
        details.append(outbreak_range(spread.outbreak_low, spread.outbreak_high))
    if (wider := counts.infected_on_all_pairs) is not None and number(wider) != planned:
        details.append(f"{number(wider)} with short contacts counted")
    verdict, reason, _ = quality(figures, counts)
    if figures.found.stopped == "interrupted":
        reason += "; the search was interrupted"
    return [
        ("planned", f"{title} with the plan", planned, "; ".join(details) or everyone),
        ("without", f"{title} with no doses", number(counts.infected_without), everyone),
        ("doses", *_doses_card(figures, counts)),
        ("quality", "How good is the plan?", verdict, reason),
    ]


def _doses_card(figures: Figures, counts: Counts) -> tuple[str, str, str]:
    asked, found, stock = figures.asked, figures.found, stock_in_words(figures.asked)
    if asked.adaptive:
        expected = counts.expected_doses
        in_all = [] if expected is None else [f"about {expected:,.0f} in all"]
        return "Doses at step 1", number(found.doses_today or 0), "; ".join(in_all + stock)
    pace = "a day" if asked.step_days == 1 else "a step"
    doses = f"at most {number(found.budget)} {pace}" if found.doses else ""
    if doses and asked.budget_by_step:
        doses += f", of {budget_in_words(asked.budget_by_step)} allowed"
    wasted = figures.spread.wasted_doses if figures.spread else 0
    late = f"about {number(wasted)} come too late" if wasted else ""
    return "Doses used", number(found.doses), "; ".join(filter(None, [doses, *stock, late]))
