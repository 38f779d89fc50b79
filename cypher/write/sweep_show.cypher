// Let queries find a sweep, and delete all but the newest. This has a transaction of its own,
// because a reader can see a commit half applied.
MATCH (scenario:FirefighterScenario {name: $scenario}),
      (sweep:FirefighterSweep {id: $id, scenario: $scenario})
MERGE (scenario)-[:HAS_SWEEP]->(sweep)
WITH sweep.number - $keep AS last_to_go
MATCH (old:FirefighterSweep {scenario: $scenario})
WHERE old.number <= last_to_go
OPTIONAL MATCH (old)-[:HAS_RESULT]->(result)
DETACH DELETE old, result
