"""The queries in cypher/, with the user's labels and property names put in safely."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from ..errors import InputError

_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}")
_COMMENT_LINE = re.compile(r"^[ \t]*//.*\n?", re.MULTILINE)


def escape(name: str) -> str:
    """A label, relationship type or property name, as Cypher that can only be that name."""
    # Cypher expands \uXXXX before it looks for the closing backtick.
    if not name or "\0" in name or re.search(r"\\[uU]", name):
        raise InputError(
            f"{name!r} cannot be a name in Neo4j. A name is not empty, and has no \\u or NUL in it."
        )
    return "`" + name.replace("`", "``") + "`"


@cache
def source(query: str) -> str:
    """The text of a query such as "results/summary", with its comments."""
    return (files("ffalgo.cypher") / f"{query}.cypher").read_text("utf-8")


def names(folder: str) -> list[str]:
    found = (entry.name for entry in (files("ffalgo.cypher") / folder).iterdir())
    return sorted(name.removesuffix(".cypher") for name in found if name.endswith(".cypher"))


def placeholders(query: str) -> set[str]:
    return set(_PLACEHOLDER.findall(source(query)))


def load(query: str, /, **identifiers: str | Sequence[str]) -> str:
    """A query with each `{{placeholder}}` replaced by an escaped name, or several as `A`|`B`.

    Names cannot be parameters: on Neo4j 5 a dynamic label scans every node.
    """

    def fill(placeholder: re.Match[str]) -> str:
        given = identifiers[placeholder[1]]
        return escape(given) if isinstance(given, str) else "|".join(map(escape, given))

    return _PLACEHOLDER.sub(fill, _COMMENT_LINE.sub("", source(query))).strip()
