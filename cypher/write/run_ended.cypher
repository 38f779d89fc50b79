// Record a run that did not complete, with its cause. One that did complete stays as it is.
MERGE (scenario:FirefighterScenario {name: $scenario})
ON CREATE SET scenario.format = $format, scenario.epoch = 0, scenario.runs = 0
MERGE (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: $run})
ON CREATE SET scenario.runs = scenario.runs + 1, run.number = scenario.runs
WITH scenario, run, run.number AS number
WHERE coalesce(run.state, 'publishing') = 'publishing'
SET run = {id: $run, number: number, scenario: $scenario, format: $format, state: $state,
           error: $error, started_at: $started_at, finished_at: datetime.realtime()},
    scenario.checked_at = datetime.realtime(), scenario.last_state = $state,
    scenario.last_error = $error,
    // One transaction that failed has changed nobody's labels.
    scenario.publishing = CASE WHEN scenario.batched THEN scenario.publishing END,
    scenario.epoch = scenario.epoch + 1
