"""The plan beside each baseline on the Enron and CAIDA networks, in both models.

Three seeded sources among the people with contacts, 10 doses a step, and the default 10 seconds.
"""

import numpy as np

import ffalgo
from ffalgo.methods import MODELS

from .common import replayed, save, shared_or_skip

FILES = {"Enron": "email-Enron.txt.gz", "CAIDA": "tech-RL-caida.edges.gz"}
BUDGET = 10


def main() -> None:
    rows = []
    for name, file in FILES.items():
        network = ffalgo.read_network(shared_or_skip() / "data" / "files" / file, directed=False)
        connected = network.ids[network.arcs.degrees() > 0].sort_values()
        sources = np.random.default_rng(0).choice(connected, 3, replace=False).tolist()
        for model in MODELS:
            plan = ffalgo.max_save(network, sources, BUDGET, model=model)
            replayed(network, sources, plan, BUDGET)
            table = ffalgo.compare(network, sources, BUDGET, plan=plan)
            infected = dict(zip(table.strategy, table.infected, strict=True))
            fewest = network.num_nodes - plan.bound
            rows.append({"network": name, "model": model} | infected | {"bound": fewest})
    save("real_networks", rows)


if __name__ == "__main__":
    main()
