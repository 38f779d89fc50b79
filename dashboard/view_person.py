"""One person's story: how the infection comes to them, or what keeps it away."""

import streamlit as st
from markupsafe import Markup

from ffalgo.store.publishing.shields import MAX_SHIELDS

from . import markup
from .data import Row, Run
from .wording import REASONS, percent, step_name

# The middle of a longer chain is left out.
MAX_CHAIN = 60


def show_person(run: Run) -> None:
    markup.heading("One person's story")
    name = st.text_input("Person's id", key="person", bind="query-params", width=320)
    if name:
        show_story(run, name)
        return
    examples = [markup.person(run.scenario, dose["id"]) for dose in run.ask("schedule")[:3]]
    hint = "Type an id and press Enter, or click one anywhere in the dashboard"
    markup.aside(markup.spaced([f"{hint}, such as", *examples]) if examples else f"{hint}.")


def show_story(run: Run, name: str) -> None:
    rows = run.ask("why", person=name) or run.ask("why", person=name.strip())
    if not rows:
        markup.notice(
            "warning",
            f"This run has nobody with the id “{name}”.",
            "Ids must match exactly, capitals included. People added since the run are not in it.",
        )
        return
    *before, own = rows
    if run.estimated:
        _show_risk(run, own, before)
        return
    _lead(_fate(own, before))
    if own["reason"] == "contact":
        _show_steps(run, rows, "chain")
    elif before:
        _show_steps(run, before, "shields")


def _show_risk(run: Run, own: Row, origins: list[Row]) -> None:
    if own["reason"] == "source":
        _lead(_fate(own, []))
        return
    dosed = f", with a dose at step {own['dose_step']}" if own["dose_step"] else ""
    _lead(f"{own['id']} has a risk of {percent(own['risk'])} under the plan{dosed}.")
    timed = own["status"] == "infected" and own["step"]
    when = f" That is {step_name(own['step'], own['date'])}." if timed else ""
    markup.paragraph(own["explanation"] + when)
    if origins:
        markup.aside("The risk most likely comes from these contacts, the likeliest first.")
        rows = [
            {
                "id": markup.person(run.scenario, row["id"]),
                "risk": "A case" if row["reason"] == "source" else percent(row["risk"]),
                "chance": percent(row["chance"]),
            }
            for row in origins
        ]
        columns = {"id": "Contact", "risk": "Their risk", "chance": "Chance of passing it on"}
        markup.table("Origins", rows, columns)


def _lead(text: str) -> None:
    st.html(Markup('<p class="ff-story">{}</p>').format(text))


def _fate(own: Row, before: list[Row]) -> str:
    name, reason = own["id"], own["reason"]
    when = f"at {step_name(own['step'], own['date'])}"
    if reason == "contact":
        return f"{name} is infected {when} by {before[-1]['id']}, along this chain."
    if reason == "shielded" and before:
        more = ", perhaps with others," if len(before) >= MAX_SHIELDS else ""
        doses = f"These {len(before)} doses{more} close" if len(before) > 1 else "This dose closes"
        return f"{name} is saved without a dose. {doses} every way from the infection."
    return {
        "source": f"{name} is one of the cases that the outbreak starts from.",
        "dose": f"{name} is saved by a dose {when}, before the infection arrives.",
        "vaccine-spread": f"{name} is saved: the vaccine reaches them in time, from this person.",
        "shielded": f"{name} is saved: every way from the infection is closed.",
        "unreachable": f"{name} is out of the infection's reach, even with no doses.",
        "immune": f"{name} was immune or vaccinated before this plan.",
    }[reason]


def _show_steps(run: Run, rows: list[Row], kind: str) -> None:
    def box(row: Row) -> Markup:
        what = {"source": "first case", "contact": "infected", "dose": "dose"}.get(row["reason"])
        detail = f"{what}, step {row['step']}" if row["step"] else what or REASONS[row["reason"]]
        name = markup.person(run.scenario, row["id"])
        return Markup("<li>{}<small>{}</small></li>").format(name, detail)

    boxes = [box(row) for row in rows]
    if len(boxes) > MAX_CHAIN:
        gap = Markup("<li><em>{:,} more</em></li>").format(len(boxes) - MAX_CHAIN)
        boxes[MAX_CHAIN // 2 : -MAX_CHAIN // 2] = [gap]
    st.html(Markup('<ol class="ff-steps {}">{}</ol>').format(kind, markup.NOTHING.join(boxes)))
