"""One story: the command line, every saved query, people's properties and every view agree.

A kind of run is one more entry in KINDS. All share the servers, the town and the browser.
"""

import re
from datetime import timedelta
from itertools import product

import pytest
from playwright.sync_api import expect

from ffalgo.generators import town
from ffalgo.report.sentences.numbers import number, percent
from ffalgo.store.importing import import_network
from ffalgo.store.results import run_query, saved_queries
from tests.flows.village import write_scenario

from . import stored
from .browser import DESKTOP, PHONE

PEOPLE = 150
# What each kind adds to [plan], and its other tables.
KINDS = {
    "certain": ("", ""),
    "uncertain": ("", "[uncertainty]\ntransmission = 0.4\nefficacy = 0.9\nsamples = 1000"),
    "adaptive": (
        "adaptive = true\ntime_limit = 5",
        "[uncertainty]\ntransmission = 0.3\ninfectious_steps = 2\nreport_delay = 1\nsamples = 300",
    ),
}


@pytest.fixture(scope="module")
def db(browser, neo4j_server, prefect_api):
    with stored.empty_database(neo4j_server) as database:
        import_network(database, town(PEOPLE), label="Townie", relationship="MEETS")
        database.write(
            "MATCH (a)-[c:MEETS]->(b) "
            "SET c.duration = CASE (a.age + b.age) % 3 WHEN 0 THEN 20.0 ELSE 3600.0 END"
        )
        onset = stored.TODAY - timedelta(days=1)
        database.write("MATCH (p:Townie {status: 'sick'}) SET p.onset = $onset", onset=onset)
        yield database


class Story:
    """A scenario's second run: as the command printed it, and as it stands on people."""

    def __init__(self, kind, db, cli, folder):
        self.kind, self.db, self.asked = kind, db, set()
        plan, tables = KINDS[kind]
        rest = f'{stored.TOWN}\nmin_duration = "15m"\ngroup_by = "group"\n{tables}'
        outbreak = 'sources = { status = "sick" }' + '\nonset = "onset"' * (kind == "adaptive")
        for budget in (0, 3):
            self.before = self._people()
            settings = f"budget = {budget}\nstart_date = {stored.TODAY}\n{plan}"
            path = write_scenario(folder, kind, outbreak, settings, rest)
            self.report = cli("run", path, "--format", "json").json()
        self.printed = cli("run", path, "--explain").out
        self.people = self._people()
        self.estimated = self.report["uncertain"]
        self.infected = {id for id, own in self.people.items() if own["status"] == "infected"}
        self.doses = [(dose["step"], dose["id"]) for dose in self.report["schedule"]]

    def _people(self):
        rows = self.db.read("MATCH (p:Townie) RETURN properties(p) AS all")
        names = ("status", "reason", "dose_step", "infected_step", "infected_date", "risk")
        return {
            row["all"]["id"]: {name: row["all"].get(f"ff_{self.kind}_{name}") for name in names}
            | {"group": row["all"]["group"]}
            for row in rows
        }

    def expected(self, people):
        owns = [self.people[id] for id in people]
        return sum(own["risk"] if self.estimated else own["status"] == "infected" for own in owns)

    def ask(self, query, **parameters):
        self.asked.add(query)
        about = {} if query == "scenarios" else {"scenario": self.kind}
        return run_query(self.db, query, **about, **parameters)


@pytest.mark.parametrize("kind", KINDS)
def test_everything_tells_the_same_story(kind, db, url, visitor, cli, tmp_path):
    story = Story(kind, db, cli, tmp_path)
    check_people(story)
    check_the_printed_report(story)
    check_counts_in_queries(story)
    check_people_in_queries(story)
    check_lists(story)
    assert story.asked == set(saved_queries())
    check_views(story, visitor, url)


def check_people(story):
    report = story.report
    assert report["sources"] < len(story.infected) < PEOPLE
    assert story.expected(story.people) == pytest.approx(report["infected"])
    assert report["infected"] + report["saved"] == pytest.approx(PEOPLE)
    assert report["infected_without"] - report["infected"] == pytest.approx(report["averted"])
    for id, own in story.people.items():
        infected = id in story.infected
        assert infected == (own["reason"] in ("source", "contact"))
        assert infected == (own["infected_step"] is not None) == (own["infected_date"] is not None)
        assert infected == (own["risk"] >= 0.5) if story.estimated else own["risk"] is None
    dosed = [(own["dose_step"], id) for id, own in story.people.items() if own["dose_step"]]
    assert sorted(dosed) == story.doses != []


def check_the_printed_report(story):
    report, form = story.report, ",.1f" if story.estimated else ","
    phrases = [
        f"with the plan: {report['infected']:{form}} of {PEOPLE}",
        f"Without it: {report['infected_without']:{form}}",
        "(the budget is 3)",
        f"{report['contacts']:,} of ",
        f" {report['infected_on_all_pairs']:{form}} infected",
        f"outbreaks infect {report['outbreak_low']} to {report['outbreak_high']}"
        if story.estimated
        else f"up to {report['stress'][1]['infected']:,.0f} with one dose missed",
    ]
    assert [phrase for phrase in phrases if phrase not in story.printed] == []
    assert report["infected_on_all_pairs"] > report["infected"]


def check_counts_in_queries(story):
    report, ask = story.report, story.ask
    (summary,) = ask("summary")
    # With no targets set, the summary leaves theirs empty and the report counts everyone.
    for name in summary.keys() & report.keys() - {"start_date", "targets", "targets_lost"}:
        assert summary[name] == pytest.approx(report[name]), name
    (beside,) = (row for row in ask("scenarios") if row["scenario"] == story.kind)
    (nothing,) = (row for row in ask("baselines") if row["strategy"] == "none")
    end = ask("curve")[-1]
    for row in (end, beside, ask("history")[0]):
        assert row["infected"] == pytest.approx(report["infected"])
    for count in (end["infected_without"], beside["infected_without"], nothing["infected"]):
        assert count == pytest.approx(report["infected_without"])
    assert (end["low"], end["high"]) == (summary["outbreak_low"], summary["outbreak_high"])

    assert "group" in [row["property"] for row in ask("group_properties")]
    for row in ask("groups", property="group"):
        members = [id for id, own in story.people.items() if own["group"] == row["group"]]
        assert row["infected"] == pytest.approx(story.expected(members))
        assert row["saved"] == pytest.approx(len(members) - row["infected"])

    schedule, troubles = ask("schedule"), [row["infected"] for row in ask("stress")]
    assert sorted((row["step"], row["id"]) for row in schedule) == story.doses
    assert troubles == [row["infected"] for row in report.get("stress", [])]
    if not story.estimated:
        worst = max(row["cost_if_missed"] for row in schedule)
        assert troubles[:2] == [report["infected"], report["infected"] + worst]
    assert ask("sweep") == ask("backtest") == ask("records") == []
    assert ask("recorded")[0]["cases"] == ask("forecasts")[0]["cases"] == 0


def check_people_in_queries(story):
    people, ask = story.people, story.ask
    everyone = {row["id"]: row for row in ask("outcomes")}
    for name in ("reason", "infected_step", "infected_date", "dose_step", "risk"):
        assert {id: row[name] for id, row in everyone.items()} == {
            id: own[name] for id, own in people.items()
        }
    assert {row["id"]: (row["step"], row["reason"]) for row in ask("targets_lost")} == {
        id: (people[id]["infected_step"], people[id]["reason"]) for id in story.infected
    }
    assert {row["id"]: row["risk"] for row in ask("most_at_risk")} == {
        id: own["risk"] for id, own in people.items() if own["risk"] and own["reason"] != "source"
    }
    drawing = ask("drawing")
    for row in drawing:
        for name in ("reason", "infected_step", "dose_step", "risk"):
            assert row[name] == people[row["id"]][name]
        assert row["infector"] in (None, *story.infected)
    contacts = {frozenset((row["id"], other)) for row in drawing for other in row["contacts"]}
    for id in {*sorted(people)[::4], *(id for _, id in story.doses[:6])}:
        *before, own = rows = ask("why", person=id)
        assert own["id"] == id
        for row in rows:
            for name in ("status", "reason", "risk"):
                assert row[name] == people[row["id"]][name]
            assert row["status"] == "saved" or row["step"] == people[row["id"]]["infected_step"]
        if story.estimated:
            assert all(row["risk"] and {id, row["id"]} in contacts for row in before)
            assert before or own["status"] == "saved" or own["reason"] == "source"
        dose = people[id]["dose_step"]
        assert (f"dose at step {dose}." if dose else "No dose") in own["dose_reason"]
    for id in sorted(people)[::15]:
        rows = ask("contacts", person=id)
        assert {frozenset((id, row["id"])) for row in rows} == {c for c in contacts if id in c}
        for row, name in product(rows, ("status", "reason", "infected_step", "dose_step", "risk")):
            assert row[name] == people[row["id"]][name]
        assert ask("find", text=id) == [{"id": id, "details": [["group", people[id]["group"]]]}]
    turned = {row["id"] for row in ask("changes") if row["change"] == "now saved"}
    were_infected = {id for id, own in story.before.items() if own["status"] == "infected"}
    assert turned == were_infected - story.infected != set()


def check_lists(story):
    report, adaptive = story.report, story.kind == "adaptive"
    assert bool(report["reserves"]) == story.estimated
    printed = {row["id"]: row for row in report["schedule"]}
    for row in story.ask("schedule"):
        own = printed[row["id"]]
        assert row["details"] == [["group", own["group"]]]
        assert (row["dose_reason"], row["provisional"]) == (
            own.get("dose_reason"),
            row["step"] > 1 if adaptive else None,
        )
        reserves = [each["id"] for each in report["reserves"] if each["step"] == row["step"]]
        assert (row["reserves"] or []) == reserves
    doses = sorted(report["schedule"], key=lambda row: (row["group"], row["id"]))
    first = [row for row in (*doses, *report["reserves"]) if row["step"] == 1]
    story.listed = story.ask("day_list")
    assert [row["id"] for row in story.listed] == [row["id"] for row in first]
    for row, own in zip(story.listed, first, strict=True) if adaptive else ():
        assert row["dose_reason"] == own["dose_reason"]
        assert row["dose_reason"] in story.ask("why", person=row["id"])[-1]["dose_reason"]


def check_views(story, visitor, url):
    def next_view(name):
        visitor.fits_a_phone()
        visitor.shoot(f"{story.kind} before {name}")
        visitor.view(name)

    visitor.open(url, scenario=story.kind)
    for check in (check_today, check_outbreak, check_options, check_history):
        check(story, visitor, next_view)
    next_view("Day's list")


def check_today(story, visitor, next_view):
    report, page, adaptive = story.report, visitor.page, story.kind == "adaptive"
    infected, without = number(report["infected"]), number(report["infected_without"])
    doses = [row["id"] for row in story.listed if row["role"] == "dose"]
    visitor.lists(*doses)
    visitor.lists(*(row["id"] for row in story.listed[len(doses) :]), name="Reserves")
    for row in story.listed:
        expect(visitor.row(row["id"]).locator(".why")).to_contain_text(row["dose_reason"] or "")
    for size in (PHONE, DESKTOP):
        page.set_viewport_size(size)
        expect(visitor.row(doses[0])).to_be_in_viewport(ratio=1)
    expect(page.locator(".ff-answer")).to_have_text(
        re.compile(f"{infected} people infected in all, against {without} with no doses")
    )
    cautions = page.locator(".caution > summary").all_inner_texts()
    assert len(cautions) <= 1
    assert "_" not in "".join(cautions)
    expect(page.get_by_text(report["assumptions"][-1])).to_be_hidden()
    visitor.unfold("About this plan")
    for line in (*report["left_out"], *report.get("weak_points", []), *report["assumptions"]):
        expect(page.locator("[data-testid=stMain]")).to_contain_text(line)

    next_view("Whole plan")
    assert visitor.cards()[:3] == [infected, without, str(3 if adaptive else len(story.doses))]
    visitor.sees(f"about {report['expected_doses']:.0f} in all" if adaptive else "of 3 allowed")
    if story.estimated:
        visitor.sees(f"9 in 10 outbreaks infect {report['outbreak_low']} to")
    assert visitor.table("Strategies")[0][:2] == ["The plan", infected]
    assert visitor.traces("curve")["With the plan"]["y"][-1] == pytest.approx(report["infected"])
    days = page.get_by_role("table", name="Doses").locator("tbody tr").all()
    assert story.doses == sorted(
        (int(re.search(r"step (\d+)", day.locator(".day").inner_text())[1]), id)
        for day in days
        for id in day.locator(".dosed a").all_inner_texts()
    )
    assert ["provisional" in day.inner_text() for day in days[:2]] == [False, adaptive]


def check_outbreak(story, visitor, next_view):
    report, people, page = story.report, story.people, visitor.page
    next_view("Report")
    visitor.sees(f"{report['sources']} known cases among {PEOPLE} people")

    next_view("Network")
    if story.estimated:
        visitor.traces("network")
        shades = page.locator(".st-key-network .js-plotly-plot").evaluate(
            "p => p._fullData.filter(t => t.marker?.coloraxis).flatMap(t => [...t.marker.color])"
        )
        assert sum(shades) + report["sources"] == pytest.approx(report["infected"])
        page.get_by_text("Steps", exact=True).click()
    visitor.sees(f", {number(report['infected'])} people are infected")
    assert int(page.get_by_role("slider").get_attribute("max")) >= story.ask("curve")[-1]["step"]
    expect(page.locator(".legendtext", has_text="not infected")).to_be_visible()
    drawn = {name.lower(): len(trace["x"]) for name, trace in visitor.traces("network").items()}
    ill = [name for name in drawn if "case" in name or ("infected" in name and "not" not in name)]
    assert sum(map(drawn.get, ill)) == len(story.infected)
    # Those who are likely to be infected are fewer than the curve's mean, so they get no count.
    assert all(name.endswith(")") != story.estimated for name in ill)

    next_view("Groups")
    visitor.sees("school")
    for group, _, count, *_ in visitor.table("Groups"):
        assert count == number(story.expected(id for id in people if people[id]["group"] == group))

    next_view("At risk")
    if story.estimated:
        listed = {row[0]: row[1] for row in visitor.table("At risk")}
        assert listed == {row["id"]: percent(row["risk"]) for row in story.ask("most_at_risk")}
    else:
        assert {row[0] for row in visitor.table("Lost")} == story.infected

    next_view("Person")
    person = max(story.infected, key=lambda id: (people[id]["infected_step"], id))
    visitor.type("Find a person", person)
    risk = f"has a risk of {percent(people[person]['risk'])}" if story.estimated else "is infected"
    visitor.sees(f"{person} {risk}", f"step {people[person]['infected_step']} (")
    listed = {row[0] for row in visitor.table("Contacts")}
    assert listed == {row["id"] for row in story.ask("contacts", person=person)}


def check_options(story, visitor, next_view):
    report = story.report
    next_view("More doses")
    visitor.sees("No sweep yet.")
    next_view("Simple rules")
    visitor.sees("No backtest yet.")
    shown = [row[1] for row in visitor.table("Strategies")[1:]]
    assert shown == [number(row["infected"]) for row in story.ask("baselines")]

    next_view("Weak points")
    visitor.sees("The same doses, with no new plan." if "stress" in report else "and for no others")
    if "stress" in report:
        shown = [row[1] for row in visitor.table("Troubles")]
        assert shown == [number(row["infected"]) for row in report["stress"]]
        costs = dict(zip((id for _, id in story.doses), report["dose_costs"], strict=True))
        assert {row[0]: int(row[-1]) for row in visitor.table("Costs")} == costs


def check_history(story, visitor, next_view):
    infected, without = number(story.report["infected"]), number(story.report["infected_without"])
    next_view("Changes")
    assert [row[3] for row in visitor.table("Runs")] == [infected, without]
    totals = {row[0]: int(row[1]) for row in visitor.table("Changes")}
    assert totals["Doses added"] == len(story.doses)
    next_view("Records")
    visitor.sees("Nothing is recorded yet.")
    next_view("Scenarios")
    assert [story.kind, infected, without] in [
        [row[0], *row[3:5]] for row in visitor.table("Scenarios")
    ]
