"""The situation report: one page of HTML, made from a run's figures. It needs no other file."""

import os
import re
from base64 import b64encode
from collections.abc import Iterable, Sequence
from contextlib import suppress
from html import unescape
from pathlib import Path
from typing import Any

from markupsafe import Markup, escape

from ..errors import InputError
from ..spread.cautions import MAY_NAME_PEOPLE
from ..wording import counted
from .case_charts import BARS, FORECAST, WITHOUT, onset_curve, past_weeks
from .figures import ByGroup, Figures, NewCases
from .sentences.new_cases import cases_to_come, doses_last, right_so_far, trend
from .words import Words

_MOST_GROUPS, _MOST_ASSUMPTIONS = 15, 6
_NO_FORECAST = (
    "This run has no forecast of cases. That takes cases with dates of onset, steps of one day, "
    "and at least 50 sampled outbreaks. Add what is missing, and run the scenario again."
)
_FEW_CASES = 5
# The title and the cells of tables hold the user's text. All the rest is ffalgo's own.
_OWN_TEXT = re.compile(r'(?<=>)(?<!<h1>)(?<!<td>)[^<]+|(?<= alt=")[^"]+')
_STYLE = Markup("""<style>
.ff-report { font: 14px/1.4 sans-serif; color: #1c2127; background: #fff; max-width: 720px;
  margin: 0 auto; padding: 8px; overflow-wrap: anywhere; print-color-adjust: exact; }
.ff-report h1 { font-size: 22px; margin: 0; padding: 0; }
.ff-report h2 { font-size: 16px; margin: 16px 0 4px; padding: 0; break-after: avoid; }
.ff-report p, .ff-report ul { margin: 4px 0; }
.ff-report .answer { font-size: 16px; }
.ff-report small { color: #555; }
.ff-report img { width: 100%; }
.ff-report img.small { max-width: 460px; }
.ff-report table { border-collapse: collapse; min-width: 60%; }
.ff-report td, .ff-report th { padding: 2px 10px 2px 0; border-bottom: 1px solid #e3e6ea;
  text-align: left; vertical-align: top; }
.ff-report .counts :is(td, th):not(:first-child) { text-align: right; }
.ff-report tr, .ff-report figure { break-inside: avoid; margin: 0; }
</style>""")


def report_body(scenario: str, figures: Figures, *, names: bool = False) -> Markup:
    """Only with `names` does it name anyone: it then ends with the day's list."""
    asked, new = figures.asked, figures.new_cases
    stands = (
        f"{counted(asked.sources, 'known case')} among {counted(asked.people, 'person', 'people')}"
    )
    if timetable := asked.timetable:
        stands += f", {'at' if timetable.has_times else 'on the morning of'} {timetable.label(1)}"
    cautions = [
        line
        for line in figures.notes.cautions or ()
        if names or not line.startswith(MAY_NAME_PEOPLE)
    ]
    parts = [Markup("<h1>Situation report: {}</h1>").format(scenario), _paragraph(f"{stands}.")]
    parts += _outlook(new, asked.sources) if new else [_paragraph(_NO_FORECAST)]
    parts += [_heading("Will the doses last?"), _paragraph(doses_last(asked))]
    parts += map(_paragraph, figures.notes.supply_notes or ())
    parts += (
        [_heading("Cases and doses so far"), _by_group(figures.by_group)]
        if figures.by_group
        else []
    )
    if new is not None:
        parts += [_heading("Has the forecast been right so far?"), _paragraph(right_so_far(new))]
        if new.week_cases:
            key = _key(("Cases in the week", BARS), ("Forecast, with its range", FORECAST))
            parts.append(_figure(past_weeks(new), right_so_far(new), key, "small"))
        assumed = [line for line in new.new_case_assumptions if line not in cautions]
        parts += [_heading("What the forecast assumes"), _list(assumed[:_MOST_ASSUMPTIONS])]
    parts += [_heading("To check"), _list(cautions)] if cautions else []
    if names:
        listed = sorted(figures.doses(), key=lambda dose: dose.team or "")
        first = 0 if asked.team_names else 1
        today = [(d.team or "", d.id, d.reason or "")[first:] for d in listed if d.step == 1]
        title = "The list of step 1" if asked.step_seconds else "Today's list"
        parts += [_heading(title), _table(("Team", "Person", "Why")[first:], today)]
    body = _reworded(Markup().join(parts), figures.words)
    return _STYLE + Markup('<article class="ff-report">{}</article>').format(body)


def report_page(scenario: str, figures: Figures, *, names: bool = False) -> str:
    page = Markup(
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        "<title>Situation report: {}</title></head><body>{}</body></html>"
    )
    return str(page.format(scenario, report_body(scenario, figures, names=names)))


def write_report(folder_or_file: Path, scenario: str, figures: Figures, *, names: bool) -> Path:
    """A name that does not end in .html is a folder. An earlier report is replaced, whole."""
    file = folder_or_file
    if file.suffix.lower() not in (".html", ".htm"):
        file /= "-".join(map(str, filter(None, [scenario, figures.asked.start_date]))) + ".html"
    unfinished = file.with_name(f".{file.name}.{os.getpid()}")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_text(report_page(scenario, figures, names=names), "utf-8", "replace")
        unfinished.replace(file)
    except OSError as error:
        with suppress(OSError):
            unfinished.unlink()
        raise InputError(
            f"Cannot write the report {file}: {error.strerror}. Choose a folder that you can write."
        ) from None
    return file


def _reworded(html: Markup, words: Words) -> Markup:
    def reword(text: re.Match[str]) -> str:
        return escape(words.say(unescape(text[0])))

    return Markup(_OWN_TEXT.sub(reword, html)) if words.given else html


def _outlook(new: NewCases, cases: int) -> list[Markup]:
    answer = Markup('<p class="answer"><b>{}</b></p><p class="answer">{}</p>')
    key = _key(
        ("Cases, by first day of symptoms", BARS),
        ("Forecast with the plan, and 9 in 10 outbreaks", FORECAST),
        ("With no more doses", WITHOUT),
    )
    few = "With so few cases, this forecast rests on the disease's usual figures alone."
    late = " The last days look low, because some of their cases are not reported yet."
    is_late = any(mean > seen for seen, mean in zip(new.daily_cases, new.daily_mean, strict=False))
    return [
        answer.format(trend(new), cases_to_come(new)),
        *[_paragraph(few)] * (cases < _FEW_CASES),
        _figure(onset_curve(new), cases_to_come(new), key + late * is_late),
    ]


def _by_group(groups: ByGroup) -> Markup:
    counts = groups.group_people, groups.group_cases, groups.group_doses, groups.group_refusals
    rows: list[tuple[Any, ...]] = list(zip(groups.group_names, *counts, strict=True))
    if len(rows) > _MOST_GROUPS:
        others = (sum(each[_MOST_GROUPS - 1 :]) for each in counts)
        rows[_MOST_GROUPS - 1 :] = [("All other groups", *others)]
    shown = [(name, *(f"{count:,}" for count in rest)) for name, *rest in rows]
    return _table(("Group", "People", "Cases", "Doses given", "Refusals"), shown, "counts")


def _heading(text: str) -> Markup:
    return Markup("<h2>{}</h2>").format(text)


def _paragraph(text: str) -> Markup:
    return Markup("<p>{}</p>").format(text)


def _each(tag: str, texts: Iterable[str]) -> Markup:
    return Markup().join(Markup("<{0}>{1}</{0}>").format(tag, text) for text in texts)


def _list(lines: Iterable[str]) -> Markup:
    return Markup("<ul>{}</ul>").format(_each("li", lines))


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "") -> Markup:
    cells = [_each("th", titles), *(_each("td", row) for row in rows)]
    return Markup('<table class="{}">{}</table>').format(kind, _each("tr", cells))


def _key(*entries: tuple[str, str]) -> Markup:
    entry = Markup('<span style="color: {1}">■</span> {0}.')
    return Markup(" ").join(entry.format(*each) for each in entries)


def _figure(svg: str, in_words: str, caption: Markup, size: str = "") -> Markup:
    return Markup(
        '<figure><img class="{}" alt="{}" src="data:image/svg+xml;base64,{}">'
        "<figcaption><small>{}</small></figcaption></figure>"
    ).format(size, in_words, b64encode(svg.encode()).decode(), caption)
