"""The top of a view: the verdict, at most one caution, and the rest folded away."""

from datetime import UTC, datetime, timedelta

import streamlit as st
from markupsafe import Markup

from ffalgo.report.sentences.rules import RuleVerdict, rule_verdict
from ffalgo.report.sentences.summary import assumptions, left_of_step_1, quality
from ffalgo.report.sentences.verdict import Caution, cautions, verdict
from ffalgo.wording import counted

from . import markup
from .data import Row, Run, ask
from .text import NOTHING, quote, say
from .wording import age, moment

STALE_AFTER = timedelta(hours=36)
_PLAN_AGAIN = "Plan again with `ffalgo run`. This page then shows the new plan by itself."


def show_headline(run: Run, scenario: Row) -> None:
    """For Today. The other pages have answers of their own, and only `show_alert`."""
    markup.answer(verdict(run.figures))
    found = [*_alerts(run, scenario), *cautions(run.figures, rules_beside(run))]
    more = f", with {counted(len(found) - 1, 'more caution')}" * (len(found) > 1)
    about = _sections([*found[1:], *_background(run)])
    st.html(_caution(found[:1]) + markup.folded(f"About this plan{more}", about, "about"))


def show_alert(run: Run, scenario: Row) -> None:
    if found := _alerts(run, scenario):
        st.html(_caution(found))


def rules_beside(run: Run) -> RuleVerdict | None:
    """With no doses every rule ties, and a plan that must save all has no budget to share."""
    comparable = run.figures.found.doses and not run.figures.asked.must_save_all
    baselines = run.ask("baselines") if comparable else []
    return rule_verdict(baselines, ask("backtest", scenario=run.scenario))


def run_age(summary: Row) -> str:
    made = summary["finished_at"]
    text = f"Run {summary['number']} finished {age(made)} ({moment(made)})"
    if summary["last_state"] == "unchanged":
        text += f" and was found up to date {age(summary['checked_at'])}"
    return text


def about_runs(scenario: Row, *, has_plan: bool) -> list[Caution]:
    """A run that failed, or is under way."""
    shown = "This page shows the last complete run." if has_plan else "There is no plan yet."
    found = []
    if scenario["last_state"] in ("failed", "interrupted"):
        runs = ask("history", scenario=scenario["scenario"])
        for ended in [run for run in runs if run["error"]][:1]:
            how = "failed" if ended["state"] == "failed" else "was cut off"
            mend = "Mend the cause, and start it again with `ffalgo run`."
            headline = f"The latest run {how} {age(ended['finished_at'])}. {shown}"
            found.append(Caution(headline, [quote(ended["error"]), mend]))
    if scenario["publishing"]:
        repair = "The new plan appears by itself. If the run was cut off, `ffalgo run` repairs it."
        found.append(Caution(f"A run is being published. {shown}", [repair]))
    return found


def _alerts(run: Run, scenario: Row) -> list[Caution]:
    """Why the plan on the page may not be the one to follow."""
    return [*about_runs(scenario, has_plan=True), *_about_records(run), *_about_age(run)]


def _about_records(run: Run) -> list[Caution]:
    read_at = run.state["read_at"]
    newer = sum(
        sum(each.counts.values()) for each in run.book.batches if each.recorded_at > read_at
    )
    undone = any(
        batch["undone_at"] and batch["finished_at"] <= read_at < batch["undone_at"]
        for batch in run.state["batches"]
    )
    if newer:
        headline = f"{counted(newer, 'record is', 'records are')} newer than this plan."
        return [Caution(headline, ["Its lists and figures do not allow for that.", _PLAN_AGAIN])]
    return [Caution("This plan used records that were undone since.", [_PLAN_AGAIN])] * undone


def _about_age(run: Run) -> list[Caution]:
    summary, mend = run.summary, f"Record new cases and doses. {_PLAN_AGAIN}"
    confirmed = summary["checked_at" if summary["last_state"] == "unchanged" else "finished_at"]
    if (run.step_today() or 1) > 1:
        holds = "It holds only if its earlier doses were given."
        holds = "Its lists after that are provisional." if run.adaptive else holds
        return [Caution(f"This plan began on {run.when(1)}. {holds}", [mend])]
    if datetime.now(UTC) - confirmed > STALE_AFTER:
        return [Caution(f"This plan was last checked {age(confirmed)}.", [mend])]
    return []


def _background(run: Run) -> list[Caution]:
    figures, notes, summary = run.figures, run.figures.notes, run.summary
    good = [quality(figures, figures.counts).sentence] if figures.counts else []
    good += ["The search was interrupted."] * (figures.found.stopped == "interrupted")
    model = filter(None, [figures.asked.outbreak_model_reason])
    entries = {
        "How good it is": good,
        "Doses given": left_of_step_1(figures.asked),
        "Left out": notes.left_out,
        "Weak points": None if notes.fragile else notes.weak_points,
        "Old labels": summary["note"] and [summary["labels_mean"], summary["note"]],
        "What the model assumes": [*assumptions(figures), *model],
    }
    return [Caution(title, lines) for title, lines in entries.items() if lines]


def _caution(found: list[Caution]) -> Markup:
    if not found:
        return NOTHING
    first, *others = found
    if not (body := markup.paragraphs(first.details) + _sections(others)):
        return Markup('<p class="ff-folded caution">{}</p>').format(say(first.headline))
    return markup.folded(first.headline, body, "caution")


def _sections(entries: list[Caution]) -> Markup:
    return NOTHING.join(
        Markup("<h3>{}</h3>").format(say(title)) + markup.paragraphs(lines)
        for title, lines in entries
    )
