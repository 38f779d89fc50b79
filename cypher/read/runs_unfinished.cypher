// Runs that began to publish and never ended.
MATCH (:FirefighterScenario {name: $scenario})-[:HAS_RUN]->(run:FirefighterRun {state: 'publishing'})
RETURN run.id AS run, run.started_at AS started_at
