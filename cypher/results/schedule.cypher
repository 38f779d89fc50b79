// Whom to vaccinate at which step.
// $scenario: the scenario's name
// $step (integer, optional): only this step
// `cost_if_missed` is how many more a certain run infects if this dose alone is not given.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run.dose_ids AS ids, run.dose_steps AS steps, run.start_date AS start,
     coalesce(run.step_days, 1) AS days, run.dose_costs AS costs
UNWIND range(0, size(ids) - 1) AS i
WITH ids[i] AS id, steps[i] AS step, nullIf(costs[i], -1) AS cost_if_missed, start, days
WHERE $step IS NULL OR step = $step
RETURN step, start + duration({days: (step - 1) * days}) AS date, id, cost_if_missed
ORDER BY step, id
