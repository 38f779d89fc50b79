// Take up to $size runs out of the history, sparing the newest $keep: of the complete ones, or else
// of the others.
MATCH (:FirefighterScenario {name: $scenario})-[link:HAS_RUN]->(run:FirefighterRun)
WHERE (run.state = 'complete') = $complete
WITH link, run ORDER BY run.number DESC SKIP $keep LIMIT $size
DELETE link
RETURN count(*) AS deleted
