"""What planning for trouble buys in a generated town: the table in docs/benchmarks.md.

    python -m benchmarks.fragility

Work is limited by `iterations`, so the result does not depend on the machine or its load.
"""

from typing import Any

import ffalgo
from ffalgo.generators import town

from .common import save

BUDGET = 3
CERTAIN_ITERATIONS = 20_000
SAMPLED_ITERATIONS = 2000
SAMPLES = 1000

TROUBLES: tuple[dict[str, Any], ...] = (
    {"efficacy": 0.9},
    {"uptake": 0.8},
    {"protection_delay": 1},
    {"unseen_contacts": 0.05},
)
# As in the demo, and a disease that spreads less readily.
DISEASES: tuple[dict[str, Any], ...] = ({}, {"transmission": 0.15, "infectious_steps": 2})


def main() -> None:
    network = town()
    sources = network.ids[network.node_data["status"] == "sick"].tolist()
    certain = ffalgo.max_save(network, sources, BUDGET, iterations=CERTAIN_ITERATIONS, threads=1)
    print(certain, ffalgo.stress(network, sources, certain.schedule).to_string(), sep="\n")
    rows = []
    for world in (disease | trouble for disease in DISEASES for trouble in TROUBLES):
        given: dict[str, Any] = {"samples": SAMPLES, "threads": 1, **world}
        row: dict[str, Any] = {
            "settings": ", ".join(f"{name} = {value}" for name, value in world.items()),
            "certain_plan": ffalgo.evaluate(
                network, sources, certain.schedule, **given
            ).mean_infected,
        }
        for name, adaptive in (("planned_for_it", False), ("adaptive", True)):
            plan = ffalgo.min_burn(
                network, sources, BUDGET, iterations=SAMPLED_ITERATIONS, adaptive=adaptive, **given
            )
            row[name] = plan.value
        rows.append(row | {"no_doses": plan.value + plan.averted})
        print(rows[-1], flush=True)
    save("fragility", rows)


if __name__ == "__main__":
    main()
