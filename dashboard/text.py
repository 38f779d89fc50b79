"""The dashboard's own text, kept apart from the user's. All is HTML through MarkupSafe.

A plain string that a page shows as prose is the dashboard's own, and passes through `own`. Users'
text is given to `say` as an argument, so it is neither reworded nor read as markup.
"""

from collections.abc import Iterable

import streamlit as st
from markupsafe import Markup

from ffalgo.report.words import Words

NOTHING = Markup("")


def use_words(words: Words) -> None:
    """For all that this visitor is shown from now on."""
    st.session_state["words"] = words


def own(text: str) -> str:
    """In the scenario's words, such as machine for person."""
    words: Words = st.session_state.get("words", Words())
    return words.say(text)


def say(text: str, *data: object) -> Markup:
    """Each {} in `text` takes one of `data`. What is markup already stays as it is."""
    if isinstance(text, Markup):
        return text
    said = quote(own(text))
    return said.format(*data) if data else said


def quote(text: str) -> Markup:
    """A message that is not reworded, such as an error. In it, `this` is a command to type."""
    pieces = text.split("`")
    if len(pieces) % 2 == 0:
        return Markup.escape(text)
    return NOTHING.join(
        Markup("<code>{}</code>").format(piece) if place % 2 else piece
        for place, piece in enumerate(pieces)
    )


def spaced(pieces: Iterable[str], between: str = " ") -> Markup:
    return Markup(between).join(piece for piece in pieces if piece)
