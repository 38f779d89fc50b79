// A scenario's own words, as the run with this number has them, or else its current run.
MATCH (scenario:FirefighterScenario {name: $scenario})-[:HAS_RUN]->(run:FirefighterRun)
WHERE coalesce(run.number = $run, run.id = scenario.current_run)
RETURN run.words AS words, run.words_kept AS words_kept
