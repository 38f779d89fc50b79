// Delete up to $size of the retired runs themselves.
MATCH (run:FirefighterRun {scenario: $scenario})
WHERE NOT EXISTS { (:FirefighterScenario)-[:HAS_RUN]->(run) }
WITH run LIMIT $size
DETACH DELETE run
RETURN count(*) AS deleted
