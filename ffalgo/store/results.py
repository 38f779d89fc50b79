"""The saved queries of cypher/results/: what each answers, its parameters, and running it."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from ..errors import InputError, name_some, suggest
from ..report.words import Words
from .queries import load, names, source

if TYPE_CHECKING:
    from neo4j import Transaction

    from .connection import Database

# // $step (integer, optional): only this step
_PARAMETER = re.compile(r"\$(?P<name>\w+)(?: \((?P<traits>[^)]*)\))?: (?P<meaning>.*)")
_TYPES = {"text": str, "integer": int, "number": float}
# The columns that hold sentences. All others hold names, codes or the user's own text.
_SENTENCES = {
    *("advice", "assumptions", "cautions", "dose_reason", "explanation", "labels_mean", "left_out"),
    *("note", "outbreak_model_reason", "proven_best", "todays_list", "verdict", "weak_points"),
    "supply_notes",
}

# A file that had `$run` in it would fail for every program that runs it without that parameter.
# So the files are about the current run, and this one clause is exchanged to ask about another.
_CURRENT_RUN = "WITH scenario, scenario.current_run AS current"
_CHOSEN_RUN = (
    "WITH scenario, [(scenario)-[:HAS_RUN]->(kept {number: $run, state: 'complete'}) | kept.id][0]"
    " AS current"
)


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


_RUN = Parameter(
    "run", "the run's number in `history`; by default the current run", "integer", required=False
)
# For the same reason, the rows of one team are chosen here, and not in the files.
_TEAM = Parameter("team", "only this team's people", "text", required=False)


@dataclass(frozen=True)
class Answer:
    """A query's rows, and its columns, which are known even if there are no rows."""

    columns: list[str]
    rows: list[dict[str, Any]]


@dataclass(frozen=True)
class SavedQuery:
    name: str
    answers: str
    parameters: tuple[Parameter, ...]

    def takes(self, name: str) -> bool:
        return any(parameter.name == name for parameter in self.parameters)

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
    return ask(database, name, **parameters).rows


def ask(database: "Database", name: str, /, **parameters: Any) -> Answer:
    query = saved_query(name)
    text, values = load(f"results/{query.name}"), query.bind(parameters)
    chosen = _RUN in query.parameters and values["run"] is not None
    if chosen:
        text = text.replace(_CURRENT_RUN, _CHOSEN_RUN)

    def read(transaction: "Transaction") -> Answer:
        result = transaction.run(text, values)
        columns = list(result.keys())
        return Answer(columns, [dict(zip(columns, record, strict=True)) for record in result])

    answer = database.read_transaction(read)
    if chosen and not answer.rows:
        require_run(database, values["scenario"], values["run"])
    if (team := values.get("team")) is not None:
        _require_team(database, values, team)
        answer = Answer(answer.columns, [row for row in answer.rows if row["team"] == team])
    if answer.rows and "scenario" in values and not _SENTENCES.isdisjoint(answer.columns):
        _reword(answer, words_of(database, values["scenario"], values["run"] if chosen else None))
    return answer


def _require_team(database: "Database", values: dict[str, object], team: object) -> None:
    for row in run_query(database, "summary", scenario=values["scenario"], run=values["run"]):
        if not row["teams"]:
            raise InputError("This plan has no teams. Leave --team out, or set teams under [plan].")
        if team not in row["teams"]:
            raise InputError(f"There is no team {team!r}. {suggest(str(team), row['teams'])}")


def words_of(database: "Database", scenario: object, run: object = None) -> Words:
    """Those of the run with this number, or else of the scenario's current run."""
    rows = database.read(load("read/words"), scenario=scenario, run=run)
    return Words.from_record(rows[0]) if rows else Words()


def _reword(answer: Answer, words: Words) -> None:
    for column in _SENTENCES.intersection(answer.columns) if words.given else ():
        for row in answer.rows:
            if isinstance(said := row[column], list):
                row[column] = list(map(words.say, said))
            elif said:
                row[column] = words.say(said)


def require_run(database: "Database", scenario: object, number: object) -> None:
    """Refuse a run that is not kept, as its empty result could pass for an answer."""
    runs = run_query(database, "history", scenario=scenario)
    complete = [run["number"] for run in runs if run["state"] == "complete"]
    if complete and number not in complete:
        raise InputError(f"There is no complete run {number}. Kept: {name_some(complete)}.")


def _describe(name: str) -> SavedQuery:
    header, text = [], source(f"results/{name}")
    for line in text.splitlines():
        if not line.startswith("//"):
            break
        header.append(line.removeprefix("//").strip())
    matches = filter(None, map(_PARAMETER.fullmatch, header))
    parameters = tuple(map(_parameter, matches))
    if _CURRENT_RUN in text and "$scenario" in text and "$run" not in text:
        parameters += (_RUN,)
    return SavedQuery(name, header[0], parameters + (_TEAM,) * text.rstrip().endswith(" AS team"))


def _parameter(match: re.Match[str]) -> Parameter:
    traits = [trait.strip() for trait in (match["traits"] or "").split(",")]
    kind = next((trait for trait in traits if trait in _TYPES), "text")
    return Parameter(match["name"], match["meaning"], kind, "optional" not in traits)
