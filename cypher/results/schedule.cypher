// Whom to vaccinate at which step.
// $scenario: the scenario's name
// $step (integer, optional): only this step
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run.dose_ids AS ids, run.dose_steps AS steps, run.start_date AS start,
     coalesce(run.step_days, 1) AS days
UNWIND range(0, size(ids) - 1) AS i
WITH ids[i] AS id, steps[i] AS step, start, days
WHERE $step IS NULL OR step = $step
RETURN step, start + duration({days: (step - 1) * days}) AS date, id
ORDER BY step, id
