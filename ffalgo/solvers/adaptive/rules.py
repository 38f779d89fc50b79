"""The usual strategies, as teams use them: they follow the cases from day to day."""

import numpy as np

from ...model.arrays import NEVER, Ints, mask_of, no_positions, positions_of
from ...model.doses import Doses
from ...model.problem import Problem
from ...spread.dated.sampler import Scene
from ...spread.dated.team import Team
from ..baselines import ranking


def team_following(name: str, problem: Problem, scene: Scene, seed: int) -> Team:
    team = Team.giving(Doses.of(), problem.budget)
    if name == "none":
        return team
    team = team._replace(follows_from=1, order=_order(name, problem, seed))
    if name != "ring":
        return team
    contagious = np.ones(scene.course.infectious_steps)
    contacts = problem.network.arcs.degrees().astype(np.float64) + 1
    return team._replace(value=contacts, own=contagious, onward=0 * contagious, ring=True)


def in_order_today(name: str, problem: Problem, scene: Scene, seed: int) -> Ints:
    """Everyone whom the strategy would offer a dose, if no more cases became known."""
    order = _order(name, problem, seed)
    if name != "ring":
        return order
    situation, arcs = scene.situation, problem.network.arcs
    onsets = np.where(situation.onsets == NEVER, 1, situation.onsets)
    ill = mask_of(situation.cases[onsets + scene.course.infectious_steps > 1], len(arcs.starts) - 1)
    near = mask_of(arcs.heads[ill.repeat(arcs.degrees())], len(ill))
    return order[np.argsort(~near[order], kind="stable")]


def _order(name: str, problem: Problem, seed: int) -> Ints:
    """Unseen contacts can bring the infection to anyone, so all who are eligible are ranked."""
    people = positions_of(problem.outbreak.eligible)
    if name == "none":
        return no_positions()
    if name == "random":
        return np.random.default_rng(seed).permutation(people)
    people = people[np.argsort(-problem.network.arcs.degrees()[people], kind="stable")]
    if name != "netshield":
        return people
    first = ranking(problem.outbreak, name, seed).astype(np.int32)
    return np.append(first, people[~np.isin(people, first)])
