"""Choices that the page's address holds, so that they outlast a reload, a link and a new run."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from .text import own


def asked(name: str) -> str | None:
    return st.query_params.get(name)


def place_of_work() -> dict[str, str]:
    """The team and the group that are chosen, for links to take along."""
    return {name: value for name in ("team", "group") if (value := asked(name))}


def choice(name: str, label: str, options: Mapping[str, str], usual: str, width: int) -> str:
    """One of `options`, which maps each value to its title. The address leaves out the `usual`."""
    key, chosen = f"choice-{name}", asked(name)
    chosen = chosen if chosen is not None and chosen in options else usual
    _put(key, chosen)

    def keep() -> None:
        for other in ("team", "group", "day") if name == "scenario" else ():
            st.query_params.pop(other, None)
        if (value := st.session_state[key]) == usual:
            st.query_params.pop(name, None)
        else:
            st.query_params[name] = value

    st.selectbox(
        own(label),
        list(options),
        format_func=options.__getitem__,
        key=key,
        on_change=keep,
        label_visibility="collapsed",
        width=width,
        # A short list needs no keyboard, which would cover half a phone.
        filter_mode="contains" if len(options) > 12 else None,
    )
    return chosen


def tab(key: str, views: Mapping[str, str], chosen: str) -> Any:
    """The open one of a row of tabs. `views` maps each title to the `view` that it leads to."""
    titles = {own(title): view for title, view in views.items()}
    _put(key, own(chosen))
    tabs = st.tabs(
        list(titles),
        key=key,
        on_change=lambda: st.query_params.update(view=titles[st.session_state[key]]),
    )
    return tabs[list(views).index(chosen)]


def _put(key: str, value: str) -> None:
    """Only if it differs, or a page that is being redrawn would take back a click."""
    if st.session_state.get(key) != value:
        st.session_state[key] = value
