// A sweep and its results. Safe to repeat: the answer to a commit can be lost.
MERGE (scenario:FirefighterScenario {name: $scenario})
ON CREATE SET scenario.format = $format, scenario.epoch = 0, scenario.runs = 0
MERGE (sweep:FirefighterSweep {id: $id, scenario: $scenario})
ON CREATE SET scenario.sweeps = coalesce(scenario.sweeps, 0) + 1, sweep.number = scenario.sweeps
SET sweep += $record, sweep.format = $format, sweep.finished_at = datetime.realtime()
FOREACH (row IN CASE WHEN EXISTS { (sweep)-[:HAS_RESULT]->() } THEN [] ELSE $results END |
  CREATE (sweep)-[:HAS_RESULT]->(result:FirefighterSweepResult)
  SET result = row, result.scenario = $scenario)
RETURN sweep.number AS number
