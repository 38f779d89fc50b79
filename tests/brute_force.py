"""Small seeded problems, and their optima by playing out every possible game.

Nothing here shares code with ffalgo.
"""

import math
import random
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import combinations

import networkx as nx

from ffalgo.planning import solve


@dataclass(frozen=True)
class Case:
    graph: nx.Graph
    sources: list
    objective: str = "max_save"
    model: str = "non-spreading"
    budget: tuple | None = (1,)
    targets: list | None = None
    weights: dict | None = None
    immune: list = field(default_factory=list)
    vaccinated: list = field(default_factory=list)
    ineligible: list = field(default_factory=list)
    frontier_only: bool = False
    stock: int | None = None

    @property
    def rules(self):
        names = ("model", "immune", "vaccinated", "ineligible", "frontier_only", "stock")
        return {name: getattr(self, name) for name in names}

    @property
    def arguments(self):
        return self.objective, self.graph, self.sources, self.budget, self.targets, self.weights

    @property
    def saves_all(self):
        return self.objective in ("min_budget", "min_doses")

    def plan(self, method, **options):
        return solve(*self.arguments, method=method, **self.rules, **options)

    def weight(self, people):
        counted = set(self.graph if self.targets is None else self.targets)
        return sum((self.weights or {}).get(v, 1) for v in people if v in counted)

    def value(self, infected):
        return self.weight(set(self.graph) - infected if self.objective == "max_save" else infected)

    def around(self, people):
        return {v for u in people for v in self.graph[u]} - set(self.immune)

    def play(self, schedule):
        """Who is infected in the end; None if a dose breaks a rule other than the budget."""
        infected, vaccinated = set(self.sources), set(self.vaccinated)
        step, last_dose = 0, max((t for _, t in schedule), default=0)
        while step < last_dose or self.around(infected) - infected - vaccinated:
            step += 1
            today = {v for v, t in schedule if t == step}
            if today & (infected | set(self.ineligible) | set(self.immune)):
                return None
            if self.frontier_only and not today <= self.around(infected):
                return None
            if self.model == "spreading":
                vaccinated |= self.around(vaccinated) - infected
            vaccinated |= today
            infected |= self.around(infected) - vaccinated
        return infected

    def fits_budget(self, schedule):
        steps = [step for _, step in schedule]
        return all(steps.count(t) <= self.budget[min(t, len(self.budget)) - 1] for t in steps)

    def optimum(self):
        """Infinite where not all targets can be saved."""
        if self.objective == "min_budget":
            for budget in range(len(self.graph)):
                if replace(self, objective="min_doses", budget=(budget,)).optimum() < math.inf:
                    return budget
            return math.inf

        @cache
        def least_cost(infected, vaccinated, step, left):
            if self.saves_all and self.weight(infected):
                return math.inf
            if self.model == "spreading":
                vaccinated |= self.around(vaccinated) - infected
            exposed = self.around(infected) - infected - vaccinated
            if not exposed:
                return 0 if self.saves_all else self.weight(infected)
            pool = exposed if self.frontier_only else set(self.graph) - infected - vaccinated
            pool = pool - set(self.ineligible) - set(self.immune)
            later = min(step + 1, len(self.budget) - 1)
            return min(
                least_cost(
                    infected | (exposed - set(today)), vaccinated | set(today), later, left - count
                )
                + count * self.saves_all
                for count in range(min(self.budget[step], left) + 1)
                for today in combinations(pool, count)
            )

        stock = math.inf if self.stock is None else self.stock
        cost = least_cost(frozenset(self.sources), frozenset(self.vaccinated), 0, stock)
        return self.weight(self.graph) - cost if self.objective == "max_save" else cost


def random_graph(rng, shape, size):
    seed = rng.randrange(10**6)
    if shape == "tree":
        tree = nx.random_labeled_tree(size, seed=seed)
        return nx.bfs_tree(tree, 0) if rng.random() < 0.5 else tree
    if shape == "layered":
        graph, upper = nx.DiGraph(), [0]
        while len(graph) < size:
            lower = range(upper[-1] + 1, upper[-1] + 1 + rng.randint(2, 4))
            for v in lower:
                graph.add_edges_from((u, v) for u in rng.sample(upper, rng.randint(1, len(upper))))
            upper = list(lower)
        return graph
    directed = rng.random() < 0.5
    return nx.gnp_random_graph(size, rng.uniform(0.25, 0.5), seed=seed, directed=directed)


def random_case(seed, objective, model, *, shape=None, plain=False, size=9):
    """Unless `plain`, each option is switched on at random."""
    rng = random.Random(f"{seed} {objective} {model}")
    graph = random_graph(rng, shape or rng.choice(["any", "any", "any", "tree"]), size)
    others = rng.sample(sorted(graph)[1:], len(graph) - 1)

    def sometimes(chance):
        return not plain and rng.random() < chance

    sources = [0, others.pop()] if not shape and sometimes(0.3) else [0]
    saves_all = objective in ("min_budget", "min_doses")
    budget = (rng.choice([1, 1, 2]),)
    if sometimes(0.35):
        budget = tuple(rng.randint(0, 2) for _ in range(rng.randint(1, 3)))
    weights = None
    if not saves_all and sometimes(0.4):
        choices = rng.choice([[0, 1, 2, 7], [0.1, 0.25, 1.3, 40.7]])
        weights = {v: rng.choice(choices) for v in graph}
    return Case(
        graph,
        sources,
        objective,
        model,
        None if objective == "min_budget" else budget,
        rng.sample(others, rng.randint(2, 5)) if saves_all or sometimes(0.3) else None,
        weights,
        immune=[others.pop()] if sometimes(0.2) else [],
        vaccinated=[others.pop()] if sometimes(0.2) else [],
        ineligible=rng.sample(others, rng.randint(1, 3)) if sometimes(0.4) else [],
        frontier_only=sometimes(0.3),
    )
