"""The batches of records, each with its people and its own Undo."""

import streamlit as st
from markupsafe import Markup

from ffalgo.errors import FfalgoError
from ffalgo.store.records import Batch
from ffalgo.wording import counted

from . import edits, markup, people
from .data import Run
from .text import NOTHING, quote, say, spaced
from .wording import moment

MAX_NAMED = 200
_UNFOLDED = 5


def show_batches(run: Run, batches: list[Batch]) -> None:
    # Always there, so that a message does not move what follows under a finger.
    with st.container():
        if lines := st.session_state.pop("undo-notes", None):
            markup.notice("warning", *map(quote, lines))
    for batch in batches:
        with st.container(horizontal=True, wrap=False, border=True, key=f"batch-{batch.number}"):
            st.html(_described(run, batch))
            if edits.permission.given and not batch.undone:
                # A second step, because the records of a batch that is undone are deleted.
                with st.popover("Undo"):
                    st.button(
                        f"Yes, undo batch {batch.number}",
                        type="primary",
                        on_click=_undo,
                        args=(run, batch.number),
                    )


def _described(run: Run, batch: Batch) -> Markup:
    title = Markup('<p class="ff-text"><b>Batch {}{}</b></p><p class="ff-aside">{}</p>').format(
        batch.number,
        " is undone" * batch.undone,
        say("{}, from {}", moment(batch.recorded_at), batch.origin),
    )
    if batch.undone:
        return title
    records = sorted(run.book.held_by(batch.number))
    linked = people.links(run, (record.person for record in records[:MAX_NAMED]))
    lines = [
        spaced([linked[person], people.badges([(outcome, day)])])
        for person, outcome, day in records[:MAX_NAMED]
    ]
    if more := len(records) - len(lines):
        lines.append(say(f"and {more:,} more, which the download of the records has"))
    body = NOTHING.join(Markup('<p class="ff-record">{}</p>').format(line) for line in lines)
    if len(records) > _UNFOLDED:
        body = markup.folded(counted(len(records), "outcome"), body)
    return title + body


def _undo(run: Run, batch: int) -> None:
    try:
        receipt = edits.undo(run, batch)
        st.session_state["undo-notes"] = receipt and receipt.notes()
    except FfalgoError as error:
        st.session_state["undo-notes"] = ["Not undone.", str(error)]
    st.session_state.pop("answer", None)
