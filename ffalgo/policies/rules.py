"""The rules that teams use, in both forms: as today's list, and as a strategy in a forecast.

A row of `methods.RULES` is enough to add one. Three differences between the places where a rule is
played are kept, because released figures depend on them:

- In a backtest, "random" draws anew each morning. Elsewhere it follows one order.
- In a backtest, a ring leaves out a contact who cannot be infected, such as one of 0 minutes.
- With no dates, `solvers.search.baselines` plays the rules. Its ring goes on to the contacts of
  contacts, and it knows no exposure, so it counts contacts in its place.
"""

import numpy as np

from ..errors import MethodError
from ..methods import RULE_NAMED, RULES, Rule
from ..model.arrays import Floats, Ints, no_positions, positions_of
from ..model.doses import Doses
from ..model.question import Question
from ..model.situation import Situation
from ..model.supply import Supply
from ..solvers.nonspreading.deadlines import in_turn
from ..solvers.search.baselines import ranking
from ..spread.dated.strategy import Strategy
from ..spread.dated.trials import Policy
from .scores import best_list, highest

# In a ring by exposure, this much of a person's own order decides between equal exposures.
_TIE_BREAK = 1e-6


def rules_for(question: Question) -> dict[str, Rule]:
    """By name. NetShield needs every pair written out, so it is left out where groups are kept."""
    has_groups = bool(len(question.transmission.groups.hazards))
    return {name: r for name, r in RULE_NAMED.items() if r.order != "netshield" or not has_groups}


def strategy_following(rule: Rule, question: Question) -> Strategy:
    """The rule as arrays, for the compiled loop of a forecast."""
    supply = question.problem.supply
    if rule.order == "nobody":
        return Strategy.giving(Doses.of(), supply)
    strategy = Strategy.going_down(_order(rule, question), supply, question.situation.eligible)
    if rule.ring is None:
        return strategy
    contagious = np.ones(len(question.disease.course.contagiousness))
    any_contact = rule.ring == "any contact"
    value = _scores(rule, question) if any_contact else np.ones(len(question.problem.weights))
    return strategy._replace(value=value, own=contagious, onward=0 * contagious, ring=any_contact)


def in_order_today(rule: Rule, question: Question) -> Ints:
    """Everyone whom the rule would offer a dose, if no more cases became known."""
    order, situation = _order(rule, question), question.situation
    exposed = np.zeros(len(situation.eligible))
    if rule.ring == "by exposure":
        exposed = _exposure_to_cases(question, situation)
    elif rule.ring == "any contact":
        arcs, groups = question.problem.network.arcs, question.transmission.groups
        ill = situation.still_ill(question.disease.course)
        exposed[arcs.heads[ill.repeat(arcs.degrees())]] = 1
        exposed[groups.sums(groups.are_close, ill.astype(np.float64)) > 0] = 1
    return order[np.argsort(-exposed[order], kind="stable")]


def schedule_of(rule: Rule, question: Question, last_step: int) -> Doses:
    """The rule's doses up to `last_step`, if no more cases became known."""
    supply, people = question.problem.supply, in_order_today(rule, question)
    if not supply.has_rules or rule.order == "nobody":
        return in_turn(people, supply, last_step)
    doses, waiting = Doses.of(), question.situation.eligible.copy()
    for step in range(1, last_step + 1):
        listed = supply.left_at(step, doses.nodes).take(people[waiting[people]], waiting)
        doses, waiting[listed] = doses.plus(Doses.of(listed, step)), False
    return doses


def backtest_policies(question: Question) -> dict[str, Policy]:
    """The rules of a backtest by name, the likeliest rival of the planner first."""
    amount = "exposure" if question.transmission.per_minute is None else "minutes"
    named = ((rule.backtest_name, rule) for rule in reversed(RULES))
    return {name.format(amount=amount): _policy(rule, question) for name, rule in named if name}


def _policy(rule: Rule, question: Question) -> Policy:
    usual, rng = _scores(rule, question), np.random.default_rng(question.search.seed)

    def todays_list(situation: Situation, supply: Supply) -> Ints:
        scores = rng.random(len(usual)) + 1 if rule.order == "random" else usual
        if rule.ring == "any contact":
            scores = scores + (_exposure_to_cases(question, situation) > 0) * scores.max()
        elif rule.ring == "by exposure":
            scores = _exposure_to_cases(question, situation) + _TIE_BREAK * scores
        nobody = rule.order == "nobody"
        return no_positions() if nobody else best_list(scores, situation.eligible, supply)

    return todays_list


def _order(rule: Rule, question: Question) -> Ints:
    """Unseen contacts can bring the infection to anyone, so all who are eligible are ranked."""
    return highest(_scores(rule, question), question.situation.eligible)


def _scores(rule: Rule, question: Question) -> Floats:
    """By person: the higher, the sooner they get a dose. At 0 they get none."""
    outbreak, seed = question.problem.outbreak, question.search.seed
    arcs, size = outbreak.network.arcs, outbreak.network.num_nodes
    groups, everyone = question.transmission.groups, np.ones(size)
    if rule.order == "nobody":
        return np.zeros(size)
    if rule.order == "exposure":
        hazards = np.broadcast_to(question.transmission.usual, len(arcs.heads))
        return (
            groups.sums(groups.hazards, everyone) + np.bincount(arcs.tails(), hazards, size) + 1e-12
        )
    scores, first = groups.sums(groups.are_close, everyone) + arcs.degrees() + 1, no_positions()
    if rule.order == "random":
        first = np.random.default_rng(seed).permutation(positions_of(outbreak.eligible))
    elif rule.order == "netshield":
        if len(groups.hazards):
            raise MethodError(
                "netshield needs pairs of people, but with disease or setting_weights the groups "
                'stay groups. Use the method "degree" or "ring".'
            )
        first = ranking(outbreak, "netshield", seed)
    scores[first] = 2 * size - np.arange(len(first))
    return scores


def _exposure_to_cases(question: Question, situation: Situation) -> Floats:
    """By person: the hazard in a usual step from the known cases who are still ill."""
    arcs, ill = question.problem.network.arcs, situation.still_ill(question.disease.course)
    theirs, groups = ill.repeat(arcs.degrees()), question.transmission.groups
    hazards = np.broadcast_to(question.transmission.usual, len(arcs.heads))[theirs]
    in_groups = groups.sums(groups.hazards * groups.are_close, ill.astype(np.float64))
    return in_groups + np.bincount(arcs.heads[theirs], hazards, len(ill))
