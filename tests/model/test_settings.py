"""A setting is declared once, and is then a keyword, a scenario key and an option."""

import pytest
import typer.main

from ffalgo.cli import build_app
from ffalgo.flows.scenario.keys import PlanSettings, UncertaintySettings
from ffalgo.model.settings import Options, settings_of
from ffalgo.store.settings import OutbreakSettings

COMMANDS = typer.main.get_command(build_app()).commands


@pytest.mark.parametrize("name", settings_of(Options))
def test_a_setting_has_one_scenario_key_and_an_option_with_its_help(name):
    tables = (OutbreakSettings, PlanSettings, UncertaintySettings)
    assert sum(name in table.model_fields for table in tables) == 1
    for command in ("plan", "compare"):
        (option,) = (each for each in COMMANDS[command].params if each.name == name)
        assert option.opts == ["--" + name.replace("_", "-")]
        assert option.help.startswith(settings_of(Options)[name].help)
