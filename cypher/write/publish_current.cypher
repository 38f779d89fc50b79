// Make the run current: the last statement of publishing.
MATCH (scenario:FirefighterScenario {name: $scenario})-[:HAS_RUN]->(run:FirefighterRun {id: $run})
OPTIONAL MATCH (scenario)-[earlier:CURRENT]->()
DELETE earlier
CREATE (scenario)-[:CURRENT]->(run)
SET run += $receipt, run.state = 'complete', run.finished_at = datetime.realtime(),
    scenario.current_run = $run, scenario.checked_at = datetime.realtime(),
    scenario.last_state = 'complete', scenario.last_error = null
