from dataclasses import replace

import networkx as nx
import pytest

import ffalgo
from ffalgo.report.assessment import assess
from ffalgo.report.figures import ByGroup, Figures
from ffalgo.report.request import Request
from ffalgo.report.sentences.summary import summary
from ffalgo.report.situation_report import report_page
from ffalgo.report.words import Words

FLEET = {"person": "machine", "dose": "patch", "infection": "compromise"}


def words(**given):
    return Words(tuple(given.items()))


@pytest.mark.parametrize(
    ("given", "ours", "theirs"),
    [
        (FLEET, "2 doses avert an infection.", "2 patches avert a compromise."),
        (FLEET, "Infected: 3 people.", "Compromised: 3 machines."),
        (FLEET, "Nobody infects everyone.", "No machine compromises every machine."),
        (FLEET, "Whom to vaccinate, or dosing all", "Which machines to patch, or patching all"),
        (FLEET, "In case of a case", "In case of a compromised machine"),
        (FLEET, "People who are vaccinated", "Machines that are patched"),
        ({"dose": "update"}, "A dose for a person", "An update for a person"),
        ({"person": "user"}, "a person, people's ids", "a user, users' ids"),
        ({"person": "ferry"}, "2 people", "2 ferries"),
        ({"person": "sheep", "people": "sheep"}, "2 people", "2 sheep"),
        ({"dose": "treatment"}, "vaccinated by a dose", "protected by a treatment"),
        ({"dose": "ban"}, "vaccinated, vaccinating", "banned, banning"),
        ({"vaccinate": "lock down"}, "vaccinates, vaccinated", "locks down, locked down"),
        ({"infection": "fire", "infect": "burn", "infected": "burnt"}, "infected", "burnt"),
        ({"dose": "vaccine", "person": "ill person"}, "dose a person", "vaccine an ill person"),
        ({}, "A dose.", "A dose."),
    ],
)  # fmt: skip
def test_sentences_read_well_and_a_second_rewording_changes_nothing(given, ours, theirs):
    assert words(**given).say(ours) == theirs
    assert words(**given).say(theirs) == theirs


def test_keys_flags_paths_and_quoted_names_stay():
    names = "min-doses dose_step --per-person `ffalgo dose` 'dose' \"people\" a/people dose.csv"
    assert words(**FLEET).say(f"{names} dose.") == f"{names} patch."


def figures_for(graph, source, **options):
    network = ffalgo.Network.from_networkx(graph)
    request = Request("max_save", network, [source], 1, None, None, options, words=words(**FLEET))
    return Figures.from_record(assess(request, request.plan(), []).to_record())


def test_ids_that_look_like_our_words_stay():
    star = nx.star_graph(["case 1", "person 2", "person 3"])
    first, second, *_ = summary(figures_for(star, "case 1", must_save=["case 1", "person 2"]))
    assert first == "1 of 2 machines that must be saved is saved. Lost: case 1."
    assert second.startswith("Compromised with the plan: 2 of 3.")


def test_the_report_and_the_reasons_are_reworded_but_for_the_users_text():
    graph = nx.Graph([("case 1", "person 2", {"setting": "dose room"}), ("person 2", "dose")])
    figures = figures_for(graph, "case 1", adaptive=True, transmission=0.9, samples=64)
    assert "the contagious compromised machine case 1 (dose room)" in figures.doses()[0].reason
    groups = ByGroup(
        group_names=["people"],
        group_people=[3],
        group_cases=[1],
        group_doses=[0],
        group_refusals=[0],
    )
    page = report_page("dose", replace(figures, by_group=groups), names=True)
    for text in ("report: dose</h1>", "<td>people</td>", "<td>person 2</td>", "<th>Machines</th>"):
        assert text in page
    assert "1 known compromised machine among 3 machines" in page
    assert "Will the patches last?" in page
