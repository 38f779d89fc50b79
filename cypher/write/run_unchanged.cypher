// Note that the current run still holds. These two settings do not call for a new plan.
MATCH (scenario:FirefighterScenario {name: $scenario})
SET scenario.checked_at = datetime.realtime(), scenario.last_state = 'unchanged',
    scenario.last_error = null
WITH scenario
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: scenario.current_run})
SET run.timezone = $timezone, run.fail_if_targets_lost = $fail_if_targets_lost
