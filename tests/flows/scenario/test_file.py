from datetime import date, timedelta
from pathlib import Path

import pytest

from ffalgo.errors import InputError, TooLargeError
from ffalgo.flows.scenario.file import load_scenario
from ffalgo.readers.limits import SETTINGS_BYTES

CLEAN = 'name = "office"\n\n[outbreak]\nsources = ["Zoë", 322]\n\n[plan]\nbudget = 3\n'


def load(tmp_path, content):
    path = tmp_path / "scenario.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(path)


def test_defaults(tmp_path):
    scenario = load(tmp_path, CLEAN)
    assert (scenario.plan.objective, scenario.plan.model) == ("max-save", "non-spreading")
    assert scenario.network.label == "Person"
    assert scenario.first_date() is None


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace('"office"', "“office”").replace(" = ", "\u00a0=\u00a0"),
        CLEAN + 'objective = "MAX_SAVE"',
    ],
)
def test_a_file_as_people_save_it(tmp_path, content):
    assert load(tmp_path, content) == load(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("budget", "budgte", "unknown key 'budgte' in [plan]. Did you mean 'budget'?"),
        ("= 3", '= 3\nstep_length = "1h"\nstep_days = 2', "Leave one of the two out."),
        ("= 3", '= 3\nstep_length = "soon"', "plan.step_length must be a time with its unit"),
        ("= 3", '= 3\nstart_date = "2026-03-02 09:00"', "A time of day needs a step_length"),
        ("= 3", '= 3\n[words]\ndose = "<b>"', "words.dose: give a word or a few, in letters"),
        ("= 3", '= 3\n[words]\npatch = "x"', "unknown key 'patch' in [words]."),
        ("[plan]", "[plans]", "Did you mean 'plan'?"),
        ("= 3", "= 3\nefficacy = 0.9", "It belongs under [uncertainty]."),
        ('"office"', '"office"\ndisease = "mumps"', "at the top. It belongs under [uncertainty]."),
        ("322]", '322]\ndisease = "mumps"', "in [outbreak]. It belongs under [uncertainty]."),
        ("= 3", '= 3\nsymptom_onset = "ill"', "It belongs under [outbreak]."),
        ("= 3", "= -1", "plan.budget must be 0 or more, not -1."),
        ("= 3", "= [2, -1]", "plan.budget must be 0 or more, not -1."),
        ("= 3", "= 2.5", "plan.budget must be a whole number, not 2.5."),
        ("= 3", "= true", "plan.budget must be a whole number, not True."),
        ("budget = 3", "", "max-save needs a budget"),
        ("= 3", '= 3\nmodel = "spredding"', "Did you mean 'spreading'?"),
        ("= 3", '= 3\nmethod = "exakt"', "Did you mean 'exact'?"),
        ("= 3", '= 3\nobjective = "min-doses"', "Set targets under [outbreak]."),
        ("= 3", '= 3\nstart_date = "1/2/2026"', "write it as 2026-03-31"),
        ("= 3", "= 3\n[uncertainty]\ntransmission = 30", "from 0 to 1, not 30"),
        ("= 3", '= 3\n[schedule]\ncron = "61 * * * *"', "schedule.cron: Bad minute"),
        ("= 3", '= 3\n[schedule]\ninterval = "1h"\ntimezone = "Paris"', "not a time zone"),
        ("= 3", "= 3\n[schedule]", "either cron or interval"),
        ('"office"', '"My office"', "cannot name a scenario"),
        ('"office"', "office", "line 1"),
        ('name = "office"', "", "name is missing"),
        ('sources = ["Zoë", 322]', "", "outbreak.sources is missing"),
    ],
)
def test_a_mistake_is_one_line_with_its_mend(tmp_path, old, new, message):
    with pytest.raises(InputError) as caught:
        load(tmp_path, CLEAN.replace(old, new))
    assert message in str(caught.value)
    assert "\n" not in str(caught.value)


def test_schedule_and_dates(tmp_path):
    rest = 'start_date = 2026-03-01\n[schedule]\ninterval = "6h"\ntimezone = "Europe/Paris"'
    scenario = load(tmp_path, CLEAN + rest)
    assert scenario.schedule.interval == timedelta(hours=6)
    assert scenario.first_date() == date(2026, 3, 1)


def test_today_follows_the_time_zone(tmp_path):
    def today(zone):
        rest = f'start_date = "today"\n[schedule]\ncron = "0 5 * * *"\ntimezone = "{zone}"'
        return load(tmp_path, CLEAN + rest).first_date()

    assert today("Pacific/Pago_Pago") < today("Pacific/Kiritimati")


def test_missing_and_oversized_files(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        load_scenario(tmp_path / "none.toml")
    with pytest.raises(TooLargeError):
        load(tmp_path, b"#" * (SETTINGS_BYTES + 1))


def test_the_examples_load():
    examples = sorted((Path(__file__).parents[3] / "examples").glob("*.toml"))
    assert len({load_scenario(path).name for path in examples}) == len(examples) >= 4
