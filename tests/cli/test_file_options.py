"""The reading options, through `ffalgo plan`."""

import pytest
from typer.main import get_command

from ffalgo.cli import _Command, build_app

PLAN = ("--source", "007", "--budget", 1, "--format", "csv")


def test_plan_says_how_it_read_and_what_is_left(cli, files):
    path = files.save("20 007 Zoë\n40 007 Zoë\n60 Zoë Bo\n80 Zoë Bo\n90 007 Bo\n".encode("utf-16"))
    reading = ("--columns", "time,source,target", "--seconds-per-row", 20, "--min-duration", "40s")
    finished = cli("plan", path, *PLAN, *reading)
    assert finished.code == 0, finished.err
    assert "Zoë" in finished.out
    assert "Bo" not in finished.out
    assert "2 pairs among 3 people" in finished.err


def test_plan_asks_about_unnamed_columns(cli, files):
    finished = cli("plan", files.save("20 007 12\n40 12 13\n"), *PLAN)
    assert (finished.code, finished.out) == (1, "")
    assert "20  007  12" in finished.err
    assert "--columns" in finished.err


def test_files_and_options_that_are_lists_add_up(cli, files):
    paths = files.save("a,b,kind\n007,2,x\n2,3,y\n3,4,z\n2,-1,x\n"), files.save("id,hh\n2,H\n5,H\n")
    tables = files.save("id,age\n2,30\n"), files.save("id,sex\n007,f\n6,m\n")
    finished = cli(
        *("plan", *paths, *PLAN, "--people", tables[0], "--people", tables[1]),
        *("--columns", "source=a", "--columns", "target=b", "--nobody", "-1", "--nobody", "-2"),
        *("--where", "kind!=y", "--where", "kind!=z"),
    )
    assert finished.code == 0, finished.err
    assert "In all: 4 people and 2 undirected pairs" in finished.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plan f --source a --budget 1 --budget=2", "--budget takes one value"),
        ("plan f --source a --directed --undirected", "--directed and --undirected contradict"),
        ("plan f --source a --columns 1,2 --columns 2,3", "--columns is given twice by position"),
        ("query summary --format csv --format json", "--format takes one value"),
    ],
)
def test_other_options_are_refused_when_given_twice(cli, arguments, message):
    assert message in cli(*arguments.split()).error


def test_the_same_value_twice_drops_nothing(cli, files):
    assert cli("plan", files.save("007,2\n"), *PLAN, *PLAN).code == 0


def test_every_command_checks_its_options():
    def leaves(command):
        inner = getattr(command, "commands", {}).values()
        return [leaf for each in inner for leaf in leaves(each)] if inner else [command]

    commands = leaves(get_command(build_app()))
    assert {"plan", "start"} <= {command.name for command in commands}
    assert all(isinstance(command, _Command) for command in commands)


def test_a_scenario_is_not_read_as_contacts(cli, files):
    scenario = files.save('[outbreak]\nsources = ["a"]\n', "flu.toml")
    assert "flu.toml is a scenario" in cli("import", scenario, "--dry-run").error
