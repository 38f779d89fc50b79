"""Write the manual's tables of keys, keywords, options and queries. Run it with `make docs`.

A table stands between `<!-- table: NAME -->` and `<!-- end -->`. Its words come from the code: a
setting's help, the docstring under a scenario key, an option's help, or a query's first comment.
"""

import ast
import inspect
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args

import typer.main
from pydantic import BaseModel
from typer.core import TyperArgument

from ffalgo.cli import build_app
from ffalgo.flows.scenario.keys import Scenario
from ffalgo.model.settings import Options, Setting, settings_of
from ffalgo.store.results import saved_queries

DOCS = Path(__file__).parent
_MARKED = re.compile(r"(<!-- table: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
# The options of these panels of `--help` are listed once, not under each command.
_FILE_PANELS = ("Reading the file", "Choosing contacts")


def fresh_pages() -> dict[Path, str]:
    """The text that each page should have."""
    tables = {
        "keywords": _keywords(),
        "queries": _queries(),
        **dict(_scenario_tables(Scenario, "")),
        **_command_tables(),
    }
    unplaced = set(tables)

    def fill(match: re.Match[str]) -> str:
        unplaced.discard(match[2])
        return f"{match[1]}{tables[match[2]]}\n{match[3]}"

    pages = {page: _MARKED.sub(fill, page.read_text("utf-8")) for page in DOCS.rglob("*.md")}
    if unplaced:
        marks = " and ".join(f"<!-- table: {name} -->" for name in sorted(unplaced))
        raise SystemExit(f"Add {marks} to a page, with <!-- end --> on the next line.")
    return pages


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (headings, *rows)]
    head, *body = (f"| {line} |".replace("|  |", "| |") for line in lines)
    return "\n".join([head, "|---" * len(headings) + "|", *body])


def _meaning(setting: Setting) -> str:
    choices = ", ".join(f'`"{choice}"`' for choice in setting.kind.choices)
    return setting.help + (f" One of: {choices}." if choices else "")


def _keywords() -> str:
    return _table(
        ("keyword", "meaning", "example"),
        (
            (f"`{name}`", _meaning(setting), f"`{setting.example!r}`".replace("'", '"'))
            for name, setting in settings_of(Options).items()
        ),
    )


def _queries() -> str:
    rows = []
    for query in saved_queries().values():
        own = [each for each in query.parameters if each.name != "scenario"]
        flags = [f"`{each.flag}`" if each.required else f"[`{each.flag}`]" for each in own]
        rows.append((f"`{query.name}`", query.answers, " ".join(flags)))
    return _table(("query", "answers", "options"), rows)


def _scenario_tables(model: type[BaseModel], name: str) -> Iterator[tuple[str, str]]:
    """The keys of each table of a scenario, such as `[plan]` and `[network.places]`."""
    if name:
        yield f"[{name}]", _table(("key", "default", "meaning"), _keys(model))
    for key, field in model.model_fields.items():
        for kind in (field.annotation, *get_args(field.annotation)):
            is_model = inspect.isclass(kind) and issubclass(kind, BaseModel)
            if is_model and (not name or kind.__name__.endswith("Settings")):
                yield from _scenario_tables(kind, f"{name}.{key}".lstrip("."))


def _keys(model: type[BaseModel]) -> Iterator[tuple[str, str, str]]:
    own, settings = _docstrings(model), settings_of(Options)
    for key in dict.fromkeys([*own, *model.model_fields]):
        field = model.model_fields[key]
        if key in settings and key not in own:
            meaning = re.sub(r" In Python, [^.]*\.", "", _meaning(settings[key]))
        elif not (meaning := own.get(key) or field.description or ""):
            raise SystemExit(f"Say what {model.__name__}.{key} means, in a docstring under it.")
        plain = isinstance(field.default, str | int | float)
        default = f"`{json.dumps(field.default)}`" if plain else ""
        yield f"`{field.alias or key}`", "required" if field.is_required() else default, meaning


def _docstrings(model: type) -> dict[str, str]:
    """The docstring under each field. Pydantic could read them, but at every command's start."""
    found = {}
    for first, second in pairwise(ast.parse(inspect.getsource(model)).body[0].body):
        match first, second:
            case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(ast.Constant(str(text))):
                found[key] = " ".join(text.split())
    return found


def _command_tables() -> dict[str, str]:
    commands = dict(_commands(typer.main.get_command(build_app()), "ffalgo"))
    file_options = [each for each in commands["ffalgo plan"].params if _reads_files(each)]
    return {
        "commands": _table(
            ("command", "what it does"),
            (
                (f"[`{name}`](options.md#{name.replace(' ', '-')})", _summary(command))
                for name, command in commands.items()
            ),
        ),
        "options": "\n\n".join(_section(name, command) for name, command in commands.items()),
        "file options": _table(("option", "meaning"), map(_option, file_options)),
    }


def _commands(group: Any, name: str) -> Iterator[tuple[str, Any]]:
    for word, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{name} {word}")
        else:
            yield f"{name} {word}", command


def _summary(command: Any) -> str:
    return " ".join(command.help.partition("\n\n")[0].split())


def _reads_files(option: Any) -> bool:
    return option.rich_help_panel in _FILE_PANELS


def _is_setting(option: Any) -> bool:
    setting = settings_of(Options).get(option.name)
    return setting is not None and (option.help or "").startswith(setting.help)


def _section(name: str, command: Any) -> str:
    shown = [each for each in command.params if not each.hidden]
    own = [each for each in shown if not _reads_files(each) and not _is_setting(each)]
    parts = [f"## `{name}`", _summary(command)]
    if own:
        parts.append(_table(("option", "meaning"), map(_option, own)))
    if settings := [f"`{each.opts[0]}`" for each in shown if _is_setting(each)]:
        parts.append(f"It also takes these [settings](scenarios.md): {', '.join(settings)}.")
    if any(map(_reads_files, shown)):
        parts.append("It also takes the [options for reading files](files.md#options).")
    return "\n\n".join(parts)


def _option(option: Any) -> tuple[str, str]:
    if isinstance(option, TyperArgument):
        flags = [option.metavar or option.name.upper()]
    else:
        flags = [option.opts[0], *option.secondary_opts]
    meaning, default = option.help or "", getattr(option.default, "value", option.default)
    if default is not None and not isinstance(default, bool) and "default" not in meaning:
        meaning += f" By default, `{default}`."
    return ", ".join(f"`{flag}`" for flag in flags), meaning


if __name__ == "__main__":
    for path, text in fresh_pages().items():
        if text != path.read_text("utf-8"):
            path.write_text(text, "utf-8")
            print(f"Rewrote {path.relative_to(DOCS)}")
