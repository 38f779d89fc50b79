"""The parts of a run: planning for a scenario, and what is stored and said of the plan."""
