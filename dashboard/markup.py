"""Pieces of a page. Streamlit's own text elements read Markdown, so they get no users' text."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from html import escape
from typing import Any, Literal
from urllib.parse import urlencode

import streamlit as st
from markupsafe import Markup

from ffalgo.report.lists import to_file
from ffalgo.report.sentences.numbers import number
from ffalgo.store.records import OUTCOMES

from .text import NOTHING, own, say
from .wording import day, moment

Rows = Sequence[Mapping[str, Any]]

_EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# On a phone, each row of a table with more columns becomes a block.
_NARROW = 4


def heading(text: str, explanation: str = "") -> None:
    frame = Markup('<h2 class="ff-heading">{}</h2><p class="ff-aside">{}</p>')
    st.html(frame.format(say(text), say(explanation)))


def answer(text: str) -> None:
    """The one sentence that a view is there for."""
    st.html(Markup('<p class="ff-answer">{}</p>').format(say(text)))


def paragraph(text: str) -> None:
    st.html(Markup('<p class="ff-text">{}</p>').format(say(text)))


def aside(text: str) -> None:
    st.html(Markup('<p class="ff-aside">{}</p>').format(say(text)))


def notice(kind: Literal["info", "warning", "error"], title: str, *lines: str) -> None:
    box = Markup('<div class="ff-notice {}" role="status"><strong>{}</strong>{}</div>')
    st.html(box.format(kind, say(title), paragraphs(lines)))


def paragraphs(lines: Iterable[str]) -> Markup:
    return NOTHING.join(Markup("<p>{}</p>").format(say(line)) for line in lines)


def folded(title: str, body: Markup, kind: str = "") -> Markup:
    frame = Markup('<details class="ff-folded {}"><summary>{}</summary>{}</details>')
    return frame.format(kind, say(title), body)


def link(text: str, **address: str) -> Markup:
    return Markup('<a class="ff-link" href="?{}" target="_self">{}</a>').format(
        urlencode(address), text
    )


def meter(share: float, text: str) -> Markup:
    bar = Markup('<span class="ff-meter"><span style="width:{:.1%}"></span></span>{}')
    return bar.format(share, text)


def annotated(name: str, detail: str) -> Markup:
    return Markup('<span class="ff-annotated">{} <small>{}</small></span>').format(name, detail)


def table(name: str, rows: Rows, columns: Mapping[str, str], *, marked: int | None = None) -> None:
    """Show `columns`, which maps keys to headings, but for those that are empty throughout.

    A cell that is a plain string is the user's text.
    """
    shown = {key: say(title) for key, title in columns.items() if _has_any(rows, key)}
    sides = {
        key: "right" if any(isinstance(row.get(key), int | float) for row in rows) else "left"
        for key in shown
    }
    head = NOTHING.join(
        Markup('<th scope="col" class="{}">{}</th>').format(sides[key], title)
        for key, title in shown.items()
    )
    cell = Markup('<td class="{} {}" data-title="{}">{}</td>')
    body = NOTHING.join(
        Markup('<tr class="{}">{}</tr>').format(
            "marked" if place == marked else "",
            NOTHING.join(
                cell.format(sides[key], key, title.striptags(), _cell(row.get(key)))
                for key, title in shown.items()
            ),
        )
        for place, row in enumerate(rows)
    )
    frame = Markup(
        '<div class="ff-table {}" tabindex="0"><table aria-label="{}">'
        "<thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>"
    )
    st.html(frame.format("wide" * (len(shown) > _NARROW), name, head, body))


def download(
    name: str, rows: Callable[[], Rows], columns: Sequence[str], *, excel: bool = False
) -> None:
    """`rows` is called only if the button is pressed."""
    suffix = ".xlsx" if excel else ".csv"
    st.download_button(
        "Download Excel" if excel else "Download CSV",
        lambda: to_file(rows(), columns, suffix, {"outcome": OUTCOMES}),
        file_name=name + suffix,
        mime=_EXCEL if excel else "text/csv",
        key=f"download-{name}{suffix}",
        on_click="ignore",
    )


def chart(name: str, figure: Any, height: int, *, movable: bool = False, **options: Any) -> Any:
    """Unless it is `movable`, a finger on it scrolls the page."""
    buttons = ["toImage", *["zoomIn2d", "zoomOut2d", "resetScale2d"] * movable]
    config = {"displaylogo": False, "modeBarButtons": [buttons]}
    figure.update_layout(height=height, font_family='"Source Sans", sans-serif')
    if not movable:
        figure.update_layout(dragmode=False)
    for trace in figure.data:
        trace.name = trace.name and own(trace.name)
    for title in (figure.layout.xaxis.title, figure.layout.yaxis.title):
        title.text = title.text and own(title.text)
    return st.plotly_chart(figure, key=name, theme=None, config=config, **options)


def label(text: str, longest: int = 60) -> str:
    """Text for Plotly, which reads some HTML."""
    return escape(text if len(text) <= longest else text[: longest - 1] + "…", quote=False)


def _has_any(rows: Rows, key: str) -> bool:
    return any(row.get(key) is not None for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, datetime):
        return moment(value)
    if isinstance(value, date):
        return day(value)
    if isinstance(value, int | float):
        return number(value)
    return "" if value is None else value if isinstance(value, str) else str(value)
