"""The main job on real data, from an installed package, checked without any of its code."""

import gzip
import json
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import neo4j
import pytest

from tests.shared import SHARED, load_referee, needs_shared

pytestmark = needs_shared

CHECKOUT = Path(__file__).parents[2]
PACKAGES = ("ffalgo", "cli", "flows", "cypher", "dashboard")
CONTACTS = SHARED / "data/workplace/workplace_InVS15_tij.dat.gz"
PEOPLE = SHARED / "data/workplace/workplace_InVS15_metadata.txt"


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(way, folder):
    """Install only ffalgo itself. Its dependencies are those of the running environment."""
    source, site = folder / "source", folder / "site"
    source.mkdir()
    ignore = shutil.ignore_patterns("__pycache__")
    for name in PACKAGES:
        shutil.copytree(CHECKOUT / name, source / name, ignore=ignore)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(CHECKOUT / name, source)
    pip = (sys.executable, "-m", "pip")
    if way == "wheel":
        call(*pip, "wheel", "--no-deps", "--wheel-dir", folder, source)
        (package,) = folder.glob("*.whl")
    else:
        git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org")
        for action in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
            call(*git, *action)
        package = f"git+{source.as_uri()}"
    call(*pip, "install", "--no-deps", "--target", site, package)
    for name in PACKAGES:
        installed = site / "ffalgo" / ("" if name == "ffalgo" else name)
        files = (path.relative_to(source / name) for path in (source / name).rglob("*.*"))
        assert [path for path in files if not (installed / path).exists()] == []
    lend_compiled_code(source / "ffalgo", site / "ffalgo")
    shutil.rmtree(source)
    return site


def lend_compiled_code(source, installed):
    """Spares compiling what the checkout already has. Numba's cache goes by file times."""
    for path in source.rglob("*.py"):
        shutil.copystat(path, installed / path.relative_to(source))
    for path in (CHECKOUT / "ffalgo").rglob("*.nb[ic]"):
        copy = installed / path.relative_to(CHECKOUT / "ffalgo")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_workplace_from_an_installed_package(way, database, prefect_api, tmp_path):
    site = install(way, tmp_path)
    assert [path.name for path in site.iterdir() if (path / "__init__.py").exists()] == ["ffalgo"]
    outside = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    where = "import ffalgo.flows as f, ffalgo.cypher as c; print(f.__file__, c.__file__, sep='\\n')"
    assert all(
        Path(line).is_relative_to(site)
        for line in call(sys.executable, "-c", where, **outside).splitlines()
    )

    ffalgo = site / "bin/ffalgo"
    call(
        ffalgo, "import", CONTACTS, "--columns", "time,source,target", "--people", PEOPLE, **outside
    )
    for model in ("non-spreading", "spreading"):
        name = model.replace("-", "_")
        (tmp_path / "office.toml").write_text(
            f'name = "{name}"\n[outbreak]\nsources = ["322"]\n'
            f'[plan]\nmodel = "{model}"\nbudget = 3\ntime_limit = 2\n'
        )
        result = json.loads(call(ffalgo, "run", "office.toml", "--format", "json", **outside))
        check_against_the_referee(name, model == "spreading", result)


def check_against_the_referee(name, spreading, result):
    graph = {line.split()[0]: set() for line in PEOPLE.read_text().splitlines()}
    with gzip.open(CONTACTS, "rt") as rows:
        for _, a, b in map(str.split, rows):
            graph[a].add(b)
            graph[b].add(a)

    login = os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"]
    with (
        neo4j.GraphDatabase.driver(os.environ["NEO4J_URI"], auth=login) as driver,
        driver.session() as session,
    ):
        assert session.run("MATCH (:Person)-[c:CONTACT]->() RETURN count(c)").value() == [4274]
        people = session.run("MATCH (p:Person) RETURN properties(p)").value()
        doses = session.run(
            "MATCH (:FirefighterScenario {name: $name})-[:CURRENT]->(:FirefighterRun)"
            "-[v:VACCINATES]->(p) RETURN p.id, v.step",
            name=name,
        ).values()
    assert len(people) == len(graph) == 232

    play = load_referee().infected_at
    infected = play(graph, ["322"], doses, budget=3, spreading=spreading)
    in_reach = play(graph, ["322"], [], budget=3, spreading=spreading)
    assert (result["value"], result["averted"]) == (
        232 - len(infected),
        len(in_reach) - len(infected),
    )
    assert result["averted"] > len(doses) > 0

    # A spreading vaccine reaches everyone whom a path of saved people joins to a dose.
    saved = {person: graph[person] - infected.keys() for person in graph.keys() - infected.keys()}
    reached = (
        play(saved, [dose[0] for dose in doses], [], budget=0, spreading=False) if spreading else {}
    )
    reasons = defaultdict(lambda: "unreachable")
    for group, reason in (
        (in_reach, "shielded"),
        (reached, "vaccine-spread"),
        (dict(doses), "dose"),
        (infected, "contact"),
        (["322"], "source"),
    ):
        reasons.update(dict.fromkeys(group, reason))
    for person in people:
        id = person["id"]
        suffixes = ("status", "reason", "dose_step", "infected_step", "run")
        assert [person.get(f"ff_{name}_{suffix}") for suffix in suffixes] == [
            "infected" if id in infected else "saved",
            reasons[id],
            dict(doses).get(id),
            infected.get(id),
            result["run"],
        ]
