// A scenario's state and its current run, if it has one.
MATCH (scenario:FirefighterScenario {name: $scenario})
OPTIONAL MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: scenario.current_run})
RETURN scenario.format AS format, scenario.publishing AS publishing, properties(run) AS run
