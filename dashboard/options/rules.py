"""Whether the planner beats a simple rule: for the present cases, and in a backtest."""

import streamlit as st

from ffalgo.report.plotting import STRATEGIES
from ffalgo.report.sentences.numbers import LOST, about, between
from ffalgo.report.sentences.rules import against_the_plan, rule_title, rule_verdict

from .. import markup
from ..data import Row, Run, ask
from ..headline import rules_beside
from ..outlook import show_curve, show_no_forecast
from ..text import say
from ..wording import age

_EXPLAINED = {
    "ring": "Ring vaccination goes to the contacts of cases, and then to their contacts.",
    "netshield": "NetShield is no simple rule, but a formula that picks the most central people.",
}


def show_rules(run: Run) -> None:
    if verdict := rules_beside(run):
        markup.answer(verdict.answer)
        markup.paragraph(verdict.evidence)
    left, right = st.columns(2, gap="large")
    with left:
        (show_strategies if run.figures.counts else show_no_forecast)(run)
    with right:
        if rows := ask("backtest", scenario=run.scenario):
            _show_backtest(rows)
        else:
            markup.notice(
                "info",
                "No backtest yet.",
                "A backtest plays many outbreaks on your own dated contacts, with the planner and "
                "with each rule. To make one, run `ffalgo backtest SCENARIO.toml`.",
            )


def show_backtest_alone(scenario: str) -> None:
    """For a scenario that has no plan."""
    if rows := ask("backtest", scenario=scenario):
        verdict = rule_verdict([], rows)
        markup.answer(verdict.answer if verdict else rows[0]["verdict"])
        _show_backtest(rows)


def show_strategies(run: Run) -> None:
    summary, daily = run.summary, " All choose again at every step." * run.adaptive
    markup.heading("The plan beside simple rules", f"Each has the same budget.{daily}")
    show_curve(run, 340, with_rules=True)
    plan = {**summary, "kind": say("The plan")}
    if run.adaptive:
        plan["doses"] = summary["expected_doses"]
    rules = [
        {**row, "kind": say(STRATEGIES.get(row["strategy"]) or row["strategy"])}
        for row in run.ask("baselines")
    ]
    columns = {
        "kind": "Strategy",
        "infected": "Expected infected" if run.estimated else "Infected",
        "averted": "Infections prevented",
        "doses": "Doses",
    }
    # With targets or weights, the fewest infected need not be the best.
    has_own_aim = summary["targets"] or summary["weighted"]
    if has_own_aim and summary["objective"] in ("max-save", "min-burn"):
        what = "Weight" if summary["weighted"] else "Targets"
        columns["value"] = f"{what} {'saved' if summary['objective'] == 'max-save' else 'lost'}"
    markup.table("Strategies", [plan, *rules], columns, marked=0)
    if has_own_aim:
        markup.aside(
            "The plan follows the scenario's targets or weights, not the count of infections."
        )
    explained = (_EXPLAINED.get(row["strategy"]) for row in rules)
    markup.aside(" ".join(filter(None, explained)))


def _show_backtest(rows: list[Row]) -> None:
    plan, unit = rows[0], rows[0]["unit"]
    markup.heading(
        "The backtest",
        f"Averages of {about(plan['outbreaks'], 'outbreak')} played on the later days of your "
        f"contact log, made {age(plan['finished_at'])}.",
    )
    shown = [
        {
            **row,
            "kind": say("The planner" if row is plan else rule_title(row["strategy"])),
            "range": between(row["outbreak_low"], row["outbreak_high"]),
            "against": None if row is plan else say(against_the_plan(row, unit)),
        }
        for row in rows
    ]
    columns = {"kind": "Strategy"} | ({} if unit == "people" else {"lost": LOST[unit]})
    columns |= {"infected": "Infected", "range": "9 in 10 outbreaks"}
    columns |= {"doses": "Doses", "against": "Against the planner (95% interval)"}
    markup.table("Backtest", shown, columns, marked=0)
    if assumed := plan["assumptions"]:
        st.html(markup.folded("What the backtest assumes", markup.paragraphs(assumed)))
