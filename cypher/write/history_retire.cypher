// Take all but the newest runs out of the history. Failures are counted apart, so that a bad
// month cannot push out the last good plan.
MATCH (:FirefighterScenario {name: $scenario})-[link:HAS_RUN]->(run:FirefighterRun)
WITH link, run ORDER BY run.number DESC
WITH run.state = 'complete' AS complete, collect(link) AS links
UNWIND links[$keep..] AS link
DELETE link
