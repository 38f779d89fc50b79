"""The saved queries of cypher/results/: what each answers, its parameters, and running it."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from ..errors import InputError, suggest
from .queries import load, names, source

if TYPE_CHECKING:
    from .connection import Database

# // $step (integer, optional): only this step
_PARAMETER = re.compile(r"\$(?P<name>\w+)(?: \((?P<traits>[^)]*)\))?: (?P<meaning>.*)")
_TYPES = {"text": str, "integer": int, "number": float}


@dataclass(frozen=True)
class Parameter:
    name: str
    meaning: str
    kind: str
    required: bool

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def parse(self, value: object) -> object:
        if value is None:
            if self.required:
                raise InputError(f"This query needs {self.flag}: {self.meaning}.")
            return None
        try:
            parsed = _TYPES[self.kind](value)
        except ValueError:
            wanted = "a whole number" if self.kind == "integer" else "a number"
            raise InputError(f"{self.flag} must be {wanted}, not {value!r}.") from None
        if isinstance(parsed, int) and not 0 <= parsed < 2**63:
            raise InputError(f"{self.flag} must be from 0 to {2**63 - 1}, not {value!r}.")
        if isinstance(parsed, float) and not 0 < parsed < math.inf:
            raise InputError(f"{self.flag} must be a number above 0, not {value!r}.")
        return parsed


@dataclass(frozen=True)
class SavedQuery:
    name: str
    answers: str
    parameters: tuple[Parameter, ...]

    def bind(self, given: dict[str, Any]) -> dict[str, object]:
        """A value of the right type for every parameter."""
        known = [parameter.name for parameter in self.parameters]
        for name in given:
            if name not in known:
                raise InputError(f"{self.name} has no parameter {name!r}. {suggest(name, known)}")
        return {each.name: each.parse(given.get(each.name)) for each in self.parameters}


@cache
def saved_queries() -> dict[str, SavedQuery]:
    return {name: _describe(name) for name in sorted(names("results"))}


def saved_query(name: str) -> SavedQuery:
    queries = saved_queries()
    if (query := queries.get(name.replace("-", "_"))) is None:
        raise InputError(f"There is no saved query {name!r}. {suggest(name, queries)}")
    return query


def run_query(database: "Database", name: str, /, **parameters: Any) -> list[dict[str, Any]]:
    query = saved_query(name)
    return database.read(load(f"results/{query.name}"), **query.bind(parameters))


def _describe(name: str) -> SavedQuery:
    header = []
    for line in source(f"results/{name}").splitlines():
        if not line.startswith("//"):
            break
        header.append(line.removeprefix("//").strip())
    matches = filter(None, map(_PARAMETER.fullmatch, header))
    return SavedQuery(name, header[0], tuple(map(_parameter, matches)))


def _parameter(match: re.Match[str]) -> Parameter:
    traits = [trait.strip() for trait in (match["traits"] or "").split(",")]
    kind = next((trait for trait in traits if trait in _TYPES), "text")
    return Parameter(match["name"], match["meaning"], kind, "optional" not in traits)
