"""Whom the plan does not protect: those most at risk, or the targets that it loses."""

from ffalgo.report.sentences.numbers import about, number, percent

from .. import markup, people
from ..data import Row, Run, ask
from ..text import say
from ..wording import REASONS

MAX_SHOWN = 200


def show_risk(run: Run) -> None:
    if not run.estimated:
        _show_lost(run)
    elif run.summary["targets"] is None:
        _show_most_at_risk(run)
    else:
        _show_targets_at_risk(run)


def _show_most_at_risk(run: Run) -> None:
    rows, summary = run.ask("most_at_risk"), run.summary
    listed = sum(row["risk"] for row in rows)
    parts = f"{about(summary['sources'], 'case')} so far, and {number(listed)} from the risks below"
    if (rest := summary["infected"] - summary["sources"] - listed) >= 0.05:
        parts += f". The other {number(rest)} come from smaller risks"
    markup.heading(
        "Most at risk despite the plan",
        f"Expected infected: {number(summary['infected'])}. That is {parts}. {_risk_means(run)}",
    )
    _show_risks(run, rows, "Nobody else was infected in any sampled outbreak.")


def _show_targets_at_risk(run: Run) -> None:
    summary = run.summary
    rows = run.targets_at_risk()
    markup.heading(
        "Targets at risk despite the plan",
        f"Expected to be lost: {number(summary['targets_lost'])} of "
        f"{about(summary['targets'], 'target')}. That is the sum of the risks below. "
        f"{_risk_means(run)}",
    )
    _show_risks(run, rows, "No target was infected in any sampled outbreak.")


def _risk_means(run: Run) -> str:
    outbreaks = about(run.summary["samples"], "sampled outbreak")
    return f"A person's risk is the share of {outbreaks} in which they are infected."


def _show_risks(run: Run, rows: list[Row], if_none: str) -> None:
    if not rows:
        markup.paragraph(if_none)
        return
    shown = [
        {
            "id": row["id"],
            "risk": markup.meter(
                row["risk"],
                say("A case" if row.get("is_case") else percent(row["risk"])),
            ),
            "day": row["dose_step"] and run.step_label(row["dose_step"]),
        }
        for row in people.with_links(run, rows[:MAX_SHOWN])
    ]
    markup.table("At risk", shown, {"id": "Person", "risk": "Risk", "day": "Dose"})
    if len(rows) > len(shown):
        markup.aside(f"These are the first {len(shown)}. The download has {number(len(rows))}.")
    people.download(run, f"{run.scenario}-at-risk", lambda: rows, ["id", "risk", "dose_step"])


def _show_lost(run: Run) -> None:
    summary = run.summary
    everyone = summary["targets"] is None
    lost = summary["infected"] if everyone else summary["targets_lost"]
    markup.heading(
        "Infected despite the plan" if everyone else "Targets still lost",
        f"{number(lost)} of {number(summary['people'] if everyone else summary['targets'])}, "
        "earliest first. An id leads to that person's chain of infection.",
    )
    if not lost:
        markup.paragraph("Nobody is infected." if everyone else "The plan saves every target.")
        return
    rows = [
        {**row, "reason": say(REASONS[row["reason"]]), "day": run.step_label(row["step"])}
        for row in people.with_links(run, run.ask("targets_lost", limit=MAX_SHOWN))
    ]
    markup.table("Lost", rows, {"id": "Person", "reason": "How", "day": "When"})
    if lost > len(rows):
        markup.aside(f"These are the first {len(rows)}. The download has them all.")
    people.download(
        run,
        f"{run.scenario}-lost",
        lambda: ask("targets_lost", scenario=run.scenario),
        ["id", "reason", "step", *["date"] * bool(summary["start_date"])],
    )
