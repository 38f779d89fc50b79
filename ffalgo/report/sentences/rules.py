"""How the plan stands beside the rules that teams use. A tie is claimed only if it was shown."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from ...methods import RULE_NAMED, RULES
from ...wording import counted
from ..figures import Baseline, Unit
from .numbers import LOST, between, number

# With fewer outbreaks than this, even the interval of a difference is unreliable.
FEWEST_OUTBREAKS = 10
# From the simplest. Of two rules with the same order, the ring is the more familiar.
_ORDERS = ("nobody", "random", "contacts", "exposure", "netshield")
NO_BETTER = "The plan does no better than"
CANNOT_TELL = "The sampled outbreaks cannot tell whether the plan does better than"
_IN_BACKTESTS = {
    rule.backtest_name.format(amount=amount): rule
    for rule in RULES
    for amount in ("minutes", "exposure")
    if rule.backtest_name
}

_Row = Mapping[str, Any]
_Standing = Literal["better", "unclear", "tie", "worse"]


class RuleVerdict(NamedTuple):
    """Whether to follow the plan or a simple rule, and the findings that this rests on."""

    answer: str
    evidence: str
    rule_will_do: bool


def no_better_than(baselines: Sequence[Baseline]) -> str | None:
    rules = _simplest([row.strategy for row in baselines if row.as_good])
    return f"{NO_BETTER} {rules}." if rules else None


def cannot_tell_from(baselines: Sequence[Baseline]) -> str | None:
    rules = _simplest([row.strategy for row in baselines if row.cannot_tell])
    return f"{CANNOT_TELL} {rules}." if rules else None


def rule_verdict(baselines: Sequence[_Row], backtest: Sequence[_Row]) -> RuleVerdict | None:
    """One answer from the rows of the saved queries `baselines` and `backtest`, which may disagree.

    A backtest plays many outbreaks on the real log, so where it can tell, it has the last word.
    """
    findings: list[tuple[_Standing, str, str]] = []
    if now := _standing_now(baselines):
        findings.append((*now, "For the present cases, the plan"))
    if tried := _standing_in_backtest(backtest):
        outbreaks = f"{number(backtest[0]['outbreaks'])} outbreaks"
        findings.append((*tried, f"In {outbreaks} played on your contact log, the planner"))
    if not findings:
        return None
    standing, rule, _ = next((each for each in findings[::-1] if each[0] != "unclear"), findings[0])
    answer = {
        "better": "Follow the plan, and not a simple rule.",
        "unclear": f"It is not clear whether the plan beats {rule}.",
        "tie": f"A simple rule will do: {rule} is as good as the plan.",
        "worse": f"Follow a simple rule: {rule} beats the planner.",
    }[standing]
    does = {
        "better": "does better than each simple rule",
        "unclear": "is too close to {} to tell",
        "tie": "does no better than {}",
        "worse": "does worse than {}",
    }
    evidence = [f"{where} {does[how].format(rule)}." for how, rule, where in findings]
    if len({how for how, _, _ in findings} - {"unclear"}) > 1:
        evidence.append("The second finding counts for more, because it covers many outbreaks.")
    return RuleVerdict(answer, " ".join(evidence), standing in ("tie", "worse"))


def _standing_now(baselines: Sequence[_Row]) -> tuple[_Standing, str] | None:
    # No team could work NetShield out by hand.
    baselines = [row for row in baselines if row["strategy"] != "netshield"]
    if not baselines or any(row["as_good"] is None for row in baselines):
        return None  # an earlier release did not store it
    if tied := [row["strategy"] for row in baselines if row["as_good"]]:
        return "tie", _simplest(tied, most=1)
    close = [row["strategy"] for row in baselines if row["cannot_tell"]]
    return "unclear" if close else "better", _simplest(close, most=1)


def _standing_in_backtest(rows: Sequence[_Row]) -> tuple[_Standing, str] | None:
    if not rows or rows[0]["outbreaks"] < FEWEST_OUTBREAKS:
        return None
    best = min(rows[1:], key=lambda row: row["difference"])
    if best["difference_high"] < 0:
        return "worse", _in_words(best["strategy"])
    if best["as_good"]:
        return "tie", _in_words(best["strategy"])
    close = [row for row in (best, *rows[1:]) if row["difference_low"] <= 0 or row["cannot_tell"]]
    return ("unclear", _in_words(close[0]["strategy"])) if close else ("better", "")


def _in_words(backtest_name: str) -> str:
    return rule.words if (rule := _IN_BACKTESTS.get(backtest_name)) else backtest_name


def rule_title(backtest_name: str) -> str:
    return rule.title if (rule := _IN_BACKTESTS.get(backtest_name)) else backtest_name.capitalize()


def backtest_verdict(rows: Sequence[Mapping[str, Any]], outbreaks: int, unit: Unit) -> str:
    if outbreaks < FEWEST_OUTBREAKS:
        return (
            f"There is no verdict: only {counted(outbreaks, 'outbreak was', 'outbreaks were')} "
            "played. Leave samples out, or set it to 100 or more."
        )
    plan, *others = rows
    best = min(others, key=lambda row: row["difference"])
    name = "doing nothing" if best["strategy"] == "none" else f'"{best["strategy"]}"'
    left = {
        "people": "left {} infected",
        "targets": "lost {} targets",
        "weight": "lost a weight of {}",
    }
    planned = left[unit].format(f"{plan['lost']:,.1f}")
    figures = (
        f"Over {counted(outbreaks, 'outbreak')}, the planner {planned} on average, and the best "
        f"simple rule, {name}, {best['lost']:,.1f}."
    )
    if best["difference_high"] < 0:
        return f"A simple rule does better than the planner here, so use that. {figures}"
    if best["as_good"]:
        return f"A simple rule does as well as the planner here. {figures}"
    if close := next((row for row in (best, *others) if row["cannot_tell"]), None):
        return (
            "These outbreaks cannot tell whether the planner does better than the simple rule "
            f'"{close["strategy"]}". {figures} Chance could explain the difference, so try more '
            "samples."
        )
    return f"The planner does better than every simple rule here. {figures}"


def against_the_plan(row: Mapping[str, Any], unit: Unit) -> str:
    """For a row of a backtest: the 95% interval of its difference from the plan, with its unit."""
    low, high = row["difference_low"], row["difference_high"]
    lost = LOST[unit].lower()
    if row["cannot_tell"] or low <= 0 < high:
        return "Too close to tell"
    if high < 0:
        return f"Better: {between(-high, -low)} {'less' if unit == 'weight' else 'fewer'} {lost}"
    return f"{between(low, high)} more {lost}" if low > 0 else "As good"


def _simplest(names: list[str], most: int = 2) -> str:
    rules = sorted(
        (RULE_NAMED[name] for name in names),
        key=lambda rule: (_ORDERS.index(rule.order), not rule.ring),
    )
    return " or ".join(rule.words for rule in rules[:most])
