// The properties of one complete run.
MATCH (:FirefighterScenario {name: $scenario})-[:HAS_RUN]->(run:FirefighterRun {number: $number})
WHERE run.state = 'complete'
RETURN properties(run) AS run
