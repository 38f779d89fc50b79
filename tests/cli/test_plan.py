import signal
import subprocess
import sys

import pytest

from ffalgo.generators import preferential_attachment

from ..flows.village import CONTACTS, LABELS, PEOPLE

QUICK = ("--iterations", 500, "--format", "json")


@pytest.fixture
def village(tmp_path):
    contacts, people = tmp_path / "contacts.csv", tmp_path / "people.csv"
    contacts.write_text("from,to\n" + "".join(f"{a},{b}\n" for a, b in CONTACTS))
    rows = [f"{id},{'sick' if id == 'ann' else 'well'},{9 if id == 'fay' else 1}" for id in PEOPLE]
    people.write_text("\n".join(["id,status,worth", *rows]))
    return contacts, "--people", people


def doses(result):
    return [(dose["id"], dose["step"]) for dose in result["schedule"]]


def test_the_plan_in_each_format(cli, village):
    command = ("plan", *village, "--source", "ann", "--budget", 1, "--iterations", 500)
    result = cli(*command, "--format", "json").json()
    assert doses(result) == [("bob", 1), ("gus", 2)]
    assert (result["value"], result["infected_without"], result["averted"]) == (6, 7, 5)
    assert cli(*command, "--format", "csv").out.split() == ["step,id", "1,bob", "2,gus"]
    assert "Infected with the plan: 2 of 8. Without it: 7." in cli(*command).out
    rows = cli(*command, "--per-person", "--format", "json").json()
    columns = ("status", "reason", "dose_step", "infected_step")
    assert {row["id"]: tuple(row[name] for name in columns) for row in rows} == LABELS


@pytest.mark.parametrize(
    ("options", "value"),
    [
        (["--objective", "min-burn", "--budget", 1], 2),
        (["--objective", "min-budget", "--target", "bob,fay"], 2),
        (["--objective", "min-doses", "--budget", 1, "--target", "eve", "--target", "dan"], 1),
        (["--budget", "0,2"], 5),
        (["--budget", 1, "--weights", "worth"], 14),
        (["--budget", 1, "--immune", "bob"], 7),
        (["--budget", 1, "--vaccinated", "fay"], 7),
        (["--budget", 1, "--ineligible", "bob,cat"], 5),
        (["--budget", 1, "--model", "spreading", "--method", "greedy"], 6),
        (["--budget", 1, "--method", "none"], 1),
    ],
)
def test_objectives_and_options(cli, village, options, value):
    assert cli("plan", *village, "--source", "ann", *options, *QUICK).json()["value"] == value


def test_people_by_column_and_from_a_file(cli, village, tmp_path):
    (tmp_path / "cases.txt").write_text("ann\n")
    for who in ("status=sick", f"@{tmp_path / 'cases.txt'}"):
        result = cli("plan", *village, "--source", who, "--budget", 1, *QUICK).json()
        assert doses(result) == [("bob", 1), ("gus", 2)]


@pytest.mark.parametrize("earlier", ["bob", "fay"])
def test_a_warm_start_settles_a_tie(cli, tmp_path, earlier):
    (tmp_path / "fork.csv").write_text("from,to\nann,bob\nann,fay\n")
    (tmp_path / "earlier.csv").write_text(f"step,id\n1,{earlier}\n")
    options = ("--source", "ann", "--budget", 1, "--warm-start", tmp_path / "earlier.csv")
    assert doses(cli("plan", tmp_path / "fork.csv", *options, *QUICK).json()) == [(earlier, 1)]


def test_planning_under_uncertainty(cli, village):
    options = ("--source", "ann", "--budget", 0, "--transmission", 0.5, "--samples", 4000)
    result = cli("plan", *village, *options, *QUICK).json()
    assert result["mean_infected"] == pytest.approx(1 + 15 / 16 + 3 / 4, abs=0.15)
    assert result["status"] != "optimal"


def test_compare(cli, village):
    rows = cli("compare", *village, "--source", "ann", "--budget", 1, *QUICK).json()
    infected = {row["strategy"]: row["infected"] for row in rows}
    assert list(infected) == ["plan", "none", "random", "degree", "ring", "netshield"]
    assert (infected["plan"], infected["none"]) == (2, 7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--source", "nobody", "--budget", 1], "--source: 'nobody' not found"),
        (["--source", "ann", "--budget", -1], "--budget must be 0 or more"),
        (["--source", "ann", "--budget", "many"], "--budget must be a whole number"),
        (["--source", "ann"], "--budget 3"),
        (["--source", "ann", "--budget", 1, "--immune", "ann"], "'ann'"),
        (["--source", "status=Sick", "--budget", 1], "The values are 'sick', 'well'"),
        (["--source", "ann", "--budget", 1, "--method", "exakt"], "'exact'"),
    ],
)
def test_bad_input(cli, village, options, message):
    assert message in cli("plan", *village, *options).error


def test_ctrl_c_keeps_the_best_plan_so_far(tmp_path):
    arcs = preferential_attachment(3000, 4, 0).arcs
    rows = "".join(f"{a},{b}\n" for a, b in zip(arcs.tails(), arcs.heads, strict=True))
    (tmp_path / "hard.csv").write_text("from,to\n" + rows)
    options = ["--source", "0", "--budget", "4", "--time-limit", "600"]
    with subprocess.Popen(
        [sys.executable, "-m", "ffalgo.cli", "plan", tmp_path / "hard.csv", *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell that starts the tests in the background has them ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("Ctrl-C" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        printed, _ = process.communicate(timeout=120)
    assert process.returncode == 0
    assert "vaccinate" in printed
    assert "The search was interrupted" in printed


def test_a_certain_plan_gives_its_weak_points_and_the_model_of_its_proof(cli, village):
    command = ("plan", *village, "--source", "ann", "--budget", 1, "--iterations", 500)
    brief, printed = cli(*command), cli(*command, "--explain").out
    assert brief.out.startswith("Infected with the plan: 2 of 8.")
    assert (brief.out.count("Caution: "), printed.count("Caution: ")) == (1, 2)
    assert "Caution: The plan is fragile" in brief.out
    assert "--explain to see 1 more caution" in brief.err
    for words in ("proven best if these are all", "up to 6 with one dose missed", "--efficacy"):
        assert words in printed
    result = cli(*command, "--format", "json").json()
    assert (result["dose_costs"], result["stress"][2]["infected"]) == ([4, 1], 7)


def test_an_uncertain_plan_tells_one_story(cli, village):
    command = ("plan", *village, "--source", "ann", "--budget", 0, "--transmission", 0.66, *QUICK)
    result, rows = cli(*command).json(), cli(*command, "--per-person").json()
    assert result["infected"] == pytest.approx(sum(row["risk"] for row in rows))
    assert (result["outbreak_low"], result["outbreak_high"]) == (1, 7)
    steps = {row["id"]: row["infected_step"] for row in rows if row["status"] == "infected"}
    assert steps == {"ann": 0, "bob": 1, "fay": 1}


def test_what_a_least_duration_left_out(cli, tmp_path):
    path = tmp_path / "timed.csv"
    path.write_text("from,to,minutes\nann,bob,60\nbob,cat,60\ncat,dan,60\nann,cat,1\n")
    printed = cli("plan", path, "--source", "ann", "--budget", 1, "--min-duration", "15m").out
    assert "--min-duration kept 3 of 4 pairs." in printed
    assert "the same doses leave 3 infected, not 1." in printed


def test_a_useless_plan_says_so_and_a_useful_one_does_not(cli, tmp_path):
    path = tmp_path / "crowd.csv"
    path.write_text("from,to\n" + "".join(f"{a},{b}\n" for a in range(20) for b in range(a)))
    useless = cli("plan", path, "--source", "0,1,2,3,4", "--budget", 1).out
    for words in (
        "no better than dosing at random",
        "prevents 1 of 15 new infections",
        "15 people are in contact with the 5 cases, against 1 dose",
        "--source (now 25% of everyone)",
    ):
        assert words in useless
    assert "contain" not in cli("plan", path, "--source", "0,1,2,3,4", "--budget", 15).out


def test_evaluate_repeats_the_forecast_of_a_firebreak_from_its_csv(cli, tmp_path):
    # Doses in the dense village are in vain, but three days shut the three roads to the city.
    pairs = [(0, a) for a in range(1, 9)] + [(a, b) for a in range(1, 9) for b in range(9, 17)]
    pairs += [(home, f"child{home}_{n}") for home in range(1, 17) for n in range(3)]
    pairs += [(end, f"road{road}") for end in (*range(9, 17), 100) for road in range(3)]
    pairs += [(n, n + 1) for n in range(100, 299)]
    contacts, doses = tmp_path / "contacts.csv", tmp_path / "doses.csv"
    contacts.write_text("from,to\n" + "".join(f"{a},{b}\n" for a, b in pairs))
    given = (contacts, "--as-is", "--source", 0, "--budget", 1, "--adaptive", "--samples", 50)
    plan = cli("plan", *given, *QUICK).json()
    doses.write_text(cli("plan", *given, "--iterations", 500, "--format", "csv").out)
    again = ("evaluate", *given, "--schedule", doses, "--format", "json")
    assert plan["firm_steps"] == 3
    assert cli(*again).json()["mean_infected"] == plan["infected"]
    assert cli(*again, "--firm-steps", 1).json()["mean_infected"] > plan["infected"]


@pytest.mark.parametrize("command", ["plan", "compare", "evaluate"])
def test_each_command_starts_its_summary_with_the_targets(cli, village, command):
    finished = cli(command, *village, "--source", "ann", "--budget", 0, "--target", "eve,gus,zed")
    assert "1 of 3 targets saved" in finished.out + finished.err
