// Delete the scenario and its sweeps.
MATCH (node:FirefighterScenario|FirefighterSweep|FirefighterSweepResult)
WHERE CASE WHEN node:FirefighterScenario THEN node.name ELSE node.scenario END = $scenario
DETACH DELETE node
RETURN count(*) AS nodes
