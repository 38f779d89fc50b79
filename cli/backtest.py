"""ffalgo backtest"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.model.settings import UncertaintyOptions
from ffalgo.report.sentences.briefing import Briefing
from ffalgo.report.words import Words

from .briefing import Explain, show_answer, show_cautions
from .file_options import FileReading, with_file_reading
from .output import Format, FormatOption, say, show, tell
from .settings import BUDGET_HELP, Given, Targets, Weights, parse_budget, people_in, with_settings

if TYPE_CHECKING:
    from ffalgo.report.baselines import BacktestReport

_ABOUT_THE_TRIAL = 2
_COLUMNS = (
    "strategy",
    "lost",
    "infected",
    "outbreak_low",
    "outbreak_high",
    "doses",
    "difference",
    "difference_low",
    "difference_high",
)


@with_file_reading
@with_settings(
    UncertaintyOptions,
    "immune",
    "ineligible",
    "step_days",
    "stock",
    "teams",
    "priority",
    "time_limit",
    "seed",
)
def command(
    file: Annotated[
        list[Path], typer.Argument(help="A log of contacts with dates or times, or a scenario.")
    ],
    *,
    budget: Annotated[str | None, typer.Option(help=BUDGET_HELP)] = None,
    cases: Annotated[int, typer.Option(min=1, help="First cases in each outbreak.")] = 3,
    targets: Targets = None,
    weights: Weights = None,
    settings: Given,
    explain: Explain = False,
    output: FormatOption = Format.table,
    reading: FileReading,
) -> None:
    """Try the planner beside rings and other simple rules, on the later days of your own log."""
    if file[0].suffix.lower() == ".toml":
        others = [name for name, value in settings.values.items() if value and name != "samples"]
        if others or budget or targets or weights or file[1:] or reading.people:
            raise InputError(
                "A scenario's backtest is stored as that scenario's, so it takes only --cases and "
                "--samples. Put other settings in the file."
            )
        _show(*_of_scenario(file[0], cases, settings.values.get("samples")), output, explain)
        say("Stored: see `ffalgo query backtest`, or the dashboard.")
        return
    if budget is None:
        raise InputError("Give the doses available at each step, as in --budget 3.")
    doses_a_step, network = parse_budget(budget), reading.network(file)

    from ffalgo import backtest
    from ffalgo.flows.run.progress import outbreaks_bar
    from ffalgo.report.baselines import BacktestReport

    people, options = people_in(network, targets, "--target"), settings.keywords(network)
    with outbreaks_bar() as progress:
        table = backtest(
            network, doses_a_step, people, weights, cases=cases, progress=progress, **options
        )
    _show(BacktestReport.of(table), Words(), output, explain)


def _of_scenario(path: Path, cases: int, samples: int | None) -> tuple["BacktestReport", Words]:
    from ffalgo.flows.runtime.prefect_server import prefect_server
    from ffalgo.flows.runtime.privacy import revealed
    from ffalgo.flows.scenario.file import load_scenario
    from ffalgo.store.connection import connect

    words = load_scenario(path).wording()  # a mistake in the file need not wait for two servers
    with prefect_server() as server, connect():
        from ffalgo.flows.backtest_flow import backtest_scenario

        server.wait()
        with revealed():
            return backtest_scenario(str(path.resolve()), cases, samples), words


def _show(report: "BacktestReport", words: Words, output: Format, explain: bool) -> None:
    # Figures for a disease or a unit that was only assumed must not pass for the user's own.
    trial, assumed = report.assumptions[:_ABOUT_THE_TRIAL], report.assumptions[_ABOUT_THE_TRIAL:]
    said = Briefing([report.verdict], assumed[::-1], trial).in_words(words)
    show_answer(said, output)
    if output is Format.table:
        tell()
        _show_table(report, words)
    else:
        show(report.rows, output)
    show_cautions(said, output, explain)


def _show_table(report: "BacktestReport", words: Words) -> None:
    rounded = [
        {name: round(cell, 1) if isinstance(cell, float) else cell for name, cell in row.items()}
        for row in report.rows
    ]
    columns = [name for name in _COLUMNS if name != "lost" or report.unit != "people"]
    show(rounded, Format.table, columns, words=words)
    tell()
    legend = (
        "Counts are means, and 9 in 10 outbreaks infect from outbreak_low to outbreak_high. "
        "difference is how much worse a rule did than the plan, with its 95% interval."
        + f" lost and difference count the {report.unit} lost."
        * (report.unit != "people")
    )
    tell(words.say(legend))
