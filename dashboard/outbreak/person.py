"""Finding one person, and their story: how the infection comes to them, or what keeps it away."""

import streamlit as st
from markupsafe import Markup

from ffalgo.report.lists import details_of
from ffalgo.report.sentences.numbers import percent
from ffalgo.store.publishing.shields import MAX_SHIELDS
from ffalgo.wording import listed

from .. import edits, marking, markup, people
from ..data import Row, Run
from ..text import NOTHING, own, say, spaced
from ..wording import REASONS

# The middle of a longer chain is left out.
MAX_CHAIN = 60
MAX_MATCHES = 50


def show_person(run: Run) -> None:
    markup.heading("Find a person", _where_it_looks(run))
    text = st.text_input(
        own("Find a person"),
        key="person",
        bind="query-params",
        placeholder="Type, and press Enter",
        label_visibility="collapsed",
        width=420,
    )
    if not text.strip():
        examples = people.links(run, (dose["id"] for dose in run.ask("schedule")[:3]))
        hint = "Or click an id anywhere in the dashboard"
        markup.aside(say(hint + ", such as {}", spaced(examples.values())) if examples else hint)
        return
    exact = run.ask("why", person=text) or run.ask("why", person=text.strip())
    person = exact[-1]["id"] if exact else None
    left, right = st.columns(2, gap="large") if person else (st.container(), None)
    if person and right:
        with left:
            _show_own(run, person)
        with right:
            _show_contacts(run, person)
    # Last, because it reads everyone.
    with left:
        _show_matches(run, text, person)


def _where_it_looks(run: Run) -> Markup:
    names = ["id", *run.shown]
    more = "" if run.shown else " To search names too, list them under `show` in the scenario."
    text = "The search looks in {}. Accents, capitals and the order of words do not matter."
    return say(text + more, listed(names, len(names)))


def _show_matches(run: Run, text: str, exact: str | None) -> None:
    found = run.ask_afresh("find", text=text, limit=MAX_MATCHES + 2)
    found = [row for row in found if row["id"] != exact]
    if not found and not exact:
        title = say("Nobody in this run matches “{}”.", text.strip())
        markup.notice("warning", title, "People added since the run are not in it.")
    if not found:
        return
    more = f"These are the first {MAX_MATCHES}. Add a word." * (len(found) > MAX_MATCHES)
    markup.heading(say(f"{'Others' if exact else 'People'} who match “{{}}”", text.strip()), more)
    rows = [_with_details(run, row) for row in found[:MAX_MATCHES]]
    markup.table("Matches", rows, {"id": "Person", **_detail_columns(run)})


def _show_own(run: Run, person: str) -> None:
    row = run.details([person]).get(person, {})
    name = people.name_in(run, row)
    facts = spaced((f"{key} {text}" for key, text in people.other_details(run, row).items()), " · ")
    markup.heading(spaced([name, person], " · "), facts)
    if recorded := people.badges(people.facts_of(run, person)):
        markup.paragraph(say("Recorded: {}", recorded))
    show_story(run, person)
    if edits.permission.given:
        st.html(marking.buttons(person, name, run.today()))
    else:
        markup.aside("To mark an outcome here, start `ffalgo dashboard --allow-edits`.")


def _show_contacts(run: Run, person: str) -> None:
    rows = run.ask_with_details("contacts", person=person)
    if not rows:
        markup.heading("Contacts", "None in the network that the plan saw.")
        return
    total = rows[0]["total"]
    count = "" if total is None else f"{total:,} in the network that the plan saw. "
    markup.heading("Contacts", count + (rows[0]["note"] or ""))
    if rows[0]["id"] is None:
        return
    shown = [
        _with_details(run, row)
        | {"risk": say(_outcome(row)), "day": row["dose_step"] and run.step_label(row["dose_step"])}
        for row in rows
    ]
    columns = {"id": "Person", **_detail_columns(run)}
    columns |= {"risk": "Risk" if run.estimated else "Under the plan", "day": "Dose"}
    if run.figures.counts is None:
        del columns["risk"]
    markup.table("Contacts", shown, columns)


def _outcome(contact: Row) -> str:
    if contact["reason"] == "source":
        return "A case"
    if contact["risk"] is not None:
        return percent(contact["risk"])
    step = contact["infected_step"]
    return f"Infected at step {step}" if step else REASONS[contact["reason"]]


def _with_details(run: Run, row: Row) -> Row:
    cells = {f"detail-{place}": text for place, text in enumerate(details_of(row).values())}
    return {**cells, "id": people.link(run, row["id"])}


def _detail_columns(run: Run) -> dict[str, str]:
    return {f"detail-{place}": Markup.escape(name) for place, name in enumerate(run.shown)}


def show_story(run: Run, person: str) -> None:
    rows = run.ask("why", person=person)
    if run.figures.counts is not None:
        names = people.names_of(run, (row["id"] for row in rows))
        _show_fate(run, [{**row, "name": names.get(row["id"])} for row in rows])
    markup.paragraph(*people.reasons_with_names(run, [rows[-1]["dose_reason"]]))


def _show_fate(run: Run, rows: list[Row]) -> None:
    *before, last = rows
    if run.estimated and last["reason"] != "source":
        _show_risk(run, last, before)
        return
    markup.answer(_fate(run, last, before))
    if last["reason"] == "contact":
        _show_steps(run, rows, "chain")
    elif before and not run.estimated:
        _show_steps(run, before, "shields")


def _show_risk(run: Run, last: Row, origins: list[Row]) -> None:
    markup.answer(say("{} has a risk of {} under the plan.", _called(last), percent(last["risk"])))
    markup.paragraph(last["explanation"].replace("this step", run.step_name(last["step"] or 0)))
    if origins:
        markup.aside("The risk most likely comes from these contacts, the likeliest first.")
        rows = [
            {
                "id": people.link(run, row["id"], row["name"]),
                "risk": say("A case") if row["reason"] == "source" else percent(row["risk"]),
                "chance": percent(row["chance"]),
            }
            for row in origins
        ]
        columns = {"id": "Contact", "risk": "Their risk", "chance": "Chance of passing it on"}
        markup.table("Origins", rows, columns)


def _called(row: Row) -> str:
    return f"{row['name']} ({row['id']})" if row["name"] else str(row["id"])


def _fate(run: Run, last: Row, before: list[Row]) -> Markup:
    name, reason, when = _called(last), last["reason"], f"at {run.step_name(last['step'] or 0)}"
    if reason == "contact":
        return say("{} is infected {} by {}, along this chain.", name, when, _called(before[-1]))
    if reason == "shielded" and before:
        more = ", perhaps with others," if len(before) >= MAX_SHIELDS else ""
        doses = f"These {len(before)} doses{more} close" if len(before) > 1 else "This dose closes"
        return say(f"{{}} is saved without a dose. {doses} every way from the infection.", name)
    fate = {
        "source": "is one of the cases that the outbreak starts from.",
        "dose": f"is saved by a dose {when}, before the infection arrives.",
        "vaccine-spread": "is saved: the vaccine reaches them in time, from this person.",
        "shielded": "is saved: every way from the infection is closed.",
        "unreachable": "is out of the infection's reach, even with no doses.",
        "immune": "was immune or vaccinated before this plan.",
    }[reason]
    return say("{} " + fate, name)


def _show_steps(run: Run, rows: list[Row], kind: str) -> None:
    def box(row: Row) -> Markup:
        what = {"source": "known case", "contact": "infected", "dose": "dose"}.get(row["reason"])
        detail = f"{what}, step {row['step']}" if row["step"] else what or REASONS[row["reason"]]
        name = people.link(run, row["id"], row["name"])
        return Markup("<li>{}<small>{}</small></li>").format(name, say(detail))

    boxes = [box(row) for row in rows]
    if len(boxes) > MAX_CHAIN:
        gap = Markup("<li><em>{:,} more</em></li>").format(len(boxes) - MAX_CHAIN)
        boxes[MAX_CHAIN // 2 : -MAX_CHAIN // 2] = [gap]
    st.html(Markup('<ol class="ff-steps {}">{}</ol>').format(kind, NOTHING.join(boxes)))
