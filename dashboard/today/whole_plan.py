"""Every day's doses, and what they buy."""

from itertools import chain, groupby

import streamlit as st
from markupsafe import Markup

from ffalgo.report.lists import details_of, with_details
from ffalgo.report.sentences.changes import since_last_run
from ffalgo.report.sentences.numbers import about, number

from .. import markup, people
from ..data import Row, Run
from ..options.rules import show_strategies
from ..outlook import show_cards, show_no_forecast
from ..text import own, spaced

# More would make the page slow. The search and the download cover every dose.
MAX_STEPS_SHOWN = 100
MAX_NAMES_A_STEP = 200
MAX_NAMES = 2000


def show_whole_plan(run: Run) -> None:
    show_cards(run)
    left, right = st.columns(2, gap="large")
    with left:
        _show_doses(run)
    with right:
        (show_strategies if run.figures.counts else show_no_forecast)(run)


def _show_doses(run: Run) -> None:
    schedule = run.ask_with_details("schedule")
    if not schedule:
        markup.heading("Whom to vaccinate", "Nobody: the plan has no doses.")
        return
    changes = run.figures.changes
    notes = [
        "Later steps are provisional." * run.adaptive,
        since_last_run(changes, briefly=True) if changes else "",
    ]
    markup.heading("Whom to vaccinate", " ".join(filter(None, notes)))
    sought = st.text_input(
        own("Search the doses"),
        placeholder=f"Search by {', '.join(['id', *run.shown])}",
        label_visibility="collapsed",
    )
    words = people.folded(sought).replace(",", " ").split()
    found = [dose for dose in schedule if _has(dose, words)] if words else schedule
    if len(found) < len(schedule):
        markup.aside(
            f"{number(len(found))} of {about(len(schedule), 'dose')} shown and in the download."
        )
    if found:
        _show_days(run, found, with_reserves=not words)
    if settled := sum(people.is_settled(run, dose["id"]) for dose in found):
        markup.aside(f"Struck through: {settled:,} whom the records now rule out for a dose.")
    _offer_download(run, found, schedule[0])


def _has(dose: Row, words: list[str]) -> bool:
    text = people.folded(" ".join(filter(None, (dose["id"], *details_of(dose).values()))))
    return all(word in text for word in words)


def _offer_download(run: Run, doses: list[Row], example: Row) -> None:
    left_out = {"cost_if_missed", "loss_if_missed", "reserves", *["date"] * (not run.date_of(1))}
    left_out |= set() if run.adaptive else {"dose_reason", "provisional"}
    recorded = {dose["id"]: people.facts_in_words(run, dose["id"]) for dose in doses}
    left_out |= set() if any(recorded.values()) else {"recorded"}
    (cells,) = with_details([{**example, "recorded": None}])
    markup.download(
        f"{run.scenario}-doses",
        lambda: with_details([{**dose, "recorded": recorded[dose["id"]]} for dose in doses]),
        [name for name in cells if name not in left_out],
    )


def _show_days(run: Run, doses: list[Row], *, with_reserves: bool) -> None:
    days = [(step, list(group)) for step, group in groupby(doses, lambda dose: dose["step"])]
    shown, today, room = days[:MAX_STEPS_SHOWN], run.step_today(), MAX_NAMES
    # Each team has its own, which all its doses repeat.
    reserves = {
        step: list(chain(*{dose["team"]: dose["reserves"] or () for dose in group}.values()))
        for step, group in shown
        if with_reserves
    }
    linked = people.links(run, (person for each in reserves.values() for person in each))
    rows: list[Row] = []
    for step, group in shown:
        named = group[: max(0, min(room, MAX_NAMES_A_STEP if len(days) > 1 else MAX_NAMES))]
        room -= len(named)
        names = [
            _as_it_stands(run, dose["id"], people.link(run, dose["id"], people.name_in(run, dose)))
            for dose in named
        ]
        if len(named) < len(group):
            names.append(Markup("<em>and {:,} more</em>").format(len(group) - len(named)))
        cell = Markup('<div class="dosed">{}</div>').format(spaced(names))
        if reserves.get(step):
            links = spaced(_as_it_stands(run, person, linked[person]) for person in reserves[step])
            cell += Markup('<div class="reserves"><span>Reserves:</span> {}</div>').format(links)
        when = run.now_word if step == today else run.step_label(step)
        notes = {f"step {step}": run.when(step), "provisional": group[0]["provisional"]}
        note = ", ".join(text for text, applies in notes.items() if applies)
        rows.append({"day": markup.annotated(when, note), "doses": len(group), "names": cell})
    markup.table(
        "Doses",
        rows,
        {"day": "When", "doses": "Doses", "names": "People"},
        marked=next((place for place, (step, _) in enumerate(days) if step == today), None),
    )
    if len(days) > len(rows):
        markup.aside(f"These are {len(rows)} of {len(days):,} steps. The download has them all.")


def _as_it_stands(run: Run, person: str, name: Markup) -> Markup:
    if not (facts := people.facts_of(run, person)):
        return name
    name = Markup("<s>{}</s>").format(name) if people.is_settled(run, person) else name
    return Markup("<span>{}</span>").format(spaced([name, people.badges(facts)]))
