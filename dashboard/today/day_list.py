"""One day's list for the field, with the reason for each dose, and marking what came of it."""

import math
from datetime import date

import streamlit as st
from markupsafe import Markup

from ffalgo.methods import RULE_NAMED
from ffalgo.report.lists import details_of, with_details
from ffalgo.report.sentences.numbers import about

from .. import address, edits, marking, markup, people
from ..batches import show_batches
from ..data import Row, Run
from ..outlook import show_curve
from ..text import NOTHING, own, say, spaced

# More would make the page slow. The downloads have everyone.
MAX_SHOWN = 500
LATEST_BATCHES = 3
_NO_VALUE = "(no value)"


def show_day_list(run: Run) -> None:
    main, side = st.columns([8, 4], gap="large")
    with main:
        rows, name = _show_day(run)
    with side:
        if rows:
            _show_downloads(run, rows, name)
        if run.figures.counts and run.summary["sources"]:
            markup.heading("What the plan prevents")
            show_curve(run, 290)
        if run.batches:
            everything = markup.link("all records", scenario=run.scenario, view="Records")
            markup.heading("Recorded lately", say("See {}.", everything))
            show_batches(run, run.batches[::-1][:LATEST_BATCHES])


def _show_day(run: Run) -> tuple[list[Row], str]:
    """Gives the list that is shown, and a name for its files."""
    if not (schedule := run.ask_with_details("schedule")):
        markup.heading("The day's list", "Nobody: the plan has no doses.")
        return [], ""
    steps = sorted({dose["step"] for dose in schedule})
    with st.container(horizontal=True, key="filters"):
        step = _choose_step(run, steps)
        rows = run.ask_afresh("day_list", step=step)
        rows, team = _in_team(run, rows)
        rows, group = _in_group(run, rows, schedule)
    with st.container():
        if rows:
            _show_list(run, rows, step)
        else:
            markup.paragraph(_why_nobody(run, step, steps, team, group))
    parts = [run.scenario, _key_of(run, step), team[:40], group[:40]]
    return rows, "-".join(_in_file_name(each) for each in parts if each)


def _show_downloads(run: Run, rows: list[Row], name: str) -> None:
    with st.container(horizontal=True):
        for excel in (True, False):
            columns = list(with_details(rows[:1])[0])
            markup.download(name, lambda: with_details(rows), columns, excel=excel)
    anyone = markup.link(own("Person"), scenario=run.scenario, view="Person")
    elsewhere = say("To mark someone who is not on this list, find them under {}.", anyone)
    markup.aside(elsewhere if edits.permission.given else marking.HOW_TO_MARK)


def _choose_step(run: Run, steps: list[int]) -> int:
    """A list of the past is shown only to whoever asks for it."""
    now = run.step_today()
    usual = steps[0] if now is None or now < 1 else now
    by_key = {_key_of(run, step): step for step in sorted({*steps, usual})}
    titles = {
        key: f"{run.now_word}, {run.step_label(step)}" if step == now else run.step_label(step)
        for key, step in by_key.items()
    }
    return by_key[address.choice("day", "Day", titles, _key_of(run, usual), width=200)]


def _key_of(run: Run, step: int) -> str:
    """A date means the same list after a new run, where a step's number does not."""
    when = run.date_of(step)
    return when.isoformat() if when else f"step-{step}"


def _in_team(run: Run, rows: list[Row]) -> tuple[list[Row], str]:
    teams = set(run.summary["teams"] or ())
    if not (team := _choose("team", "Team", "All teams", teams)):
        return rows, ""
    return [row for row in rows if row["team"] == team], team


def _in_group(run: Run, rows: list[Row], schedule: list[Row]) -> tuple[list[Row], str]:
    if not (key := run.summary["group_by"]):
        return rows, ""

    def group_of(row: Row) -> str:
        return details_of(row).get(key) or _NO_VALUE

    groups = set(map(group_of, (*schedule, *rows)))
    if not (group := _choose("group", "Group", "All groups", groups, f"{key}: ")):
        return rows, ""
    return [row for row in rows if group_of(row) == group], group


def _choose(name: str, label: str, everyone: str, values: set[str], prefix: str = "") -> str:
    """What was chosen stays chosen, also on a day when it has nobody."""
    chosen = address.asked(name)
    if len(values) < 2 and not chosen:
        return ""
    known = sorted({*values, *filter(None, [chosen])}, key=_numbers_first)
    options = {"": own(everyone)} | {value: prefix + value for value in known}
    return address.choice(name, label, options, "", width=200)


def _numbers_first(value: str) -> tuple[float, str]:
    """Ward 2 comes before ward 10."""
    return int(value) if value.isdecimal() else math.inf, value


def _why_nobody(run: Run, step: int, steps: list[int], team: str, group: str) -> Markup:
    if step > steps[-1]:
        return say("All the plan's doses are in the past.")
    if step not in steps:
        later = next(each for each in steps if each > step)
        return say(f"No dose is due now. The next are at {run.step_name(later)}.")
    return say("This list has nobody of {}.", ", ".join(filter(None, [team, group])))


def _show_list(run: Run, rows: list[Row], step: int) -> None:
    doses = [row for row in rows if row["role"].endswith("dose")]
    reserves = [row for row in rows if not row["role"].endswith("dose")]
    done = sum(people.is_settled(run, row["id"]) for row in doses)
    title = f"{about(len(doses), 'dose')} to give"
    if done:
        title = f"{len(doses) - done:,} of {about(len(doses), 'dose')} still to give"
    note = (run.summary["todays_list"] or "") if step == 1 else ""
    if run.adaptive and step > 1:
        note = "This list is provisional. Plan again on the day, for that day's own list."
    markup.heading(title, note)
    _show_people(run, "Day's list", doses, step)
    if reserves:
        in_order = "If someone above refuses or is away, take these in order."
        markup.heading(about(len(reserves), "reserve"), in_order)
        _show_people(run, "Reserves", reserves, step)


def _show_people(run: Run, name: str, rows: list[Row], step: int) -> None:
    shown, day = rows[:MAX_SHOWN], _day_of_visits(run, step)
    reasons = people.reasons_with_names(run, [row["dose_reason"] or "" for row in shown])
    items = (_item(run, row, why, day) for row, why in zip(shown, reasons, strict=True))
    st.html(Markup('<ul class="ff-list" aria-label="{}">{}</ul>').format(name, NOTHING.join(items)))
    if len(rows) > len(shown):
        markup.aside(f"These are the first {len(shown):,}. The downloads have them all.")


def _day_of_visits(run: Run, step: int) -> date:
    """Today, unless the list is one of the past."""
    when = run.day_of(step)
    return when if when and step < (run.step_today() or 0) else run.today()


def _item(run: Run, row: Row, why: Markup, day: date) -> Markup:
    person, name = row["id"], people.name_in(run, row)
    facts = people.other_details(run, row)
    if row["team"] is not None and row["team"] not in facts.values():
        facts["team"] = row["team"]
    rank = row["role"].rpartition("reserve ")[2] if "reserve" in row["role"] else ""
    if not why and row["role"] == "dose" and not run.adaptive:
        tried = "in the sampled outbreaks" if run.estimated else "of those tried"
        by_rule = run.summary["method"] in RULE_NAMED
        why = say("The rule chose them." if by_rule else f"The plan with them did best {tried}.")
    return Markup(
        '<li class="{}"><div class="who"><p><span class="rank">{}</span><b>{}</b> {}</p>'
        '<p class="facts">{}</p></div><div class="why"><p>{}</p>{}</div>{}</li>'
    ).format(
        "settled" * people.is_settled(run, person),
        rank,
        name,
        people.link(run, person),
        spaced((f"{key} {text}" for key, text in facts.items()), " · "),
        why,
        people.badges(people.facts_of(run, person)),
        marking.buttons(person, name, day),
    )


def _in_file_name(text: str) -> str:
    return "".join(letter if letter.isalnum() or letter == "-" else "_" for letter in text)
