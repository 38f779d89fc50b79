// Delete up to $size of the nodes that hang on runs that are retired or did not complete.
MATCH (run:FirefighterRun {scenario: $scenario})
WHERE run.state <> 'complete' OR NOT EXISTS { (:FirefighterScenario)-[:HAS_RUN]->(run) }
MATCH (run)-[:HAS_PART|HAS_DRAWING|COMPARED_WITH]->(piece)
WITH piece LIMIT $size
DETACH DELETE piece
RETURN count(*) AS deleted
