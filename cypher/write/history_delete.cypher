// Delete the retired runs themselves.
MATCH (run:FirefighterRun {scenario: $scenario})
WHERE NOT EXISTS { (:FirefighterScenario)-[:HAS_RUN]->(run) }
DETACH DELETE run
RETURN count(*) AS runs
