"""One answer on simple rules, and what more doses buy between plans that are not proven."""

import pytest

from ffalgo.report.sentences.rules import rule_verdict
from ffalgo.report.sentences.sweeps import gain_of, more_doses, standing_of


def today(strategy="ring", as_good=False, cannot_tell=False):
    return [{"strategy": strategy, "as_good": as_good, "cannot_tell": cannot_tell}]


def backtest(low, high, outbreaks=200):
    rule = {"strategy": "ring by minutes", "difference": (low + high) / 2}
    rule |= {"difference_low": low, "difference_high": high}
    return [{"outbreaks": outbreaks}, rule | {"as_good": high <= 0, "cannot_tell": low <= 0 < high}]


@pytest.mark.parametrize(
    ("baselines", "tried", "answer", "rule_will_do"),
    [
        (today(), [], "Follow the plan", False),
        (today(as_good=True), [], "A simple rule will do: ring vaccination", True),
        (today(cannot_tell=True), [], "It is not clear whether the plan beats ring", False),
        (today(as_good=True), backtest(1, 3), "Follow the plan", False),
        (today(as_good=True), backtest(-1, 3), "A simple rule will do", True),
        (today(as_good=True), backtest(1, 3, outbreaks=5), "A simple rule will do", True),
        (today(), backtest(-3, -1), "Follow a simple rule: a ring by exposure", True),
        (today() + today("netshield", as_good=True), [], "Follow the plan", False),
        ([], backtest(0, 0), "A simple rule will do", True),
    ],
)
def test_the_run_and_the_backtest_give_one_answer(baselines, tried, answer, rule_will_do):
    verdict = rule_verdict(baselines, tried)
    assert (verdict.answer[: len(answer)], verdict.rule_will_do) == (answer, rule_will_do)


def test_findings_that_disagree_are_both_told_and_weighed():
    evidence = rule_verdict(today(as_good=True), backtest(1, 3)).evidence
    for words in ("no better than ring", "better than each simple rule", "counts for more"):
        assert words in evidence
    assert rule_verdict(today(as_good=None), []) is None


def test_a_gain_beside_an_unproven_plan_is_a_range():
    common = {"method": "auto", "estimated": False}
    one = common | {"budget": 1, "averted": 10, "value": 30, "bound": 50, "status": "feasible"}
    two = common | {"budget": 2, "averted": 48, "value": 68, "bound": 68, "status": "optimal"}
    assert standing_of(one, "people") == "Not proven best: at most 20 more could be saved"
    assert gain_of(one, two, "budget", "people") == "18 to 38"
    assert gain_of(one, two | {"budget": 3}, "budget", "people") == "9 to 19"
    assert gain_of(one, two, "budget", "targets") == "38, not proven"
    assert gain_of(one, two | {"method": "ring"}, "budget", "people") == "38"
    assert "3 doses a day prevents 18 to 38 more" in more_doses(
        one, two | {"budget": 3}, "budget", "people", "a day"
    )
