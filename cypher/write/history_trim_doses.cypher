// Delete up to $size doses, in all, of runs that are retired or did not complete.
MATCH (run:FirefighterRun {scenario: $scenario})
WHERE run.state <> 'complete' OR NOT EXISTS { (:FirefighterScenario)-[:HAS_RUN]->(run) }
MATCH (run)-[dose:VACCINATES]->()
WITH dose LIMIT $size
DELETE dose
RETURN count(*) AS deleted
