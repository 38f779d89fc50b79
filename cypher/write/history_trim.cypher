// Delete some of what hangs on runs that are retired or did not complete.
MATCH (run:FirefighterRun {scenario: $scenario})
WHERE run.state <> 'complete' OR NOT EXISTS { (:FirefighterScenario)-[:HAS_RUN]->(run) }
CALL {
  WITH run
  MATCH (run)-[:HAS_PART|HAS_DRAWING|COMPARED_WITH]->(piece)
  WITH piece LIMIT 50
  DETACH DELETE piece
  RETURN count(*) AS pieces
}
CALL {
  WITH run
  MATCH (run)-[dose:VACCINATES]->()
  WITH dose LIMIT 5000
  DELETE dose
  RETURN count(*) AS doses
}
RETURN sum(pieces + doses) AS deleted
