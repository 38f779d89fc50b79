// The targets who are infected despite the plan, earliest first. By default all are targets.
// $scenario: the scenario's name
// $limit (integer, optional): at most this many rows
// Under uncertainty these are the targets with a risk of a half or more.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
WHERE part.targets_lost > 0 OR (run.uncertain AND run.format = 1)
WITH coalesce(run.start_time, run.start_date) AS start,
     duration(coalesce('PT' + run.step_seconds + 'S', 'P' + run.step_days + 'D', 'P1D')) AS one_step,
     part.ids AS ids,
     part.targets AS targets, part.infected_steps AS steps, part.risks AS risks,
     part.reasons AS reasons
UNWIND [i IN range(0, size(ids) - 1)
        WHERE targets[i] AND coalesce(risks[i] >= 0.5, steps[i] >= 0)] AS i
WITH ids[i] AS id, nullIf(steps[i], -1) AS step, risks[i] AS risk, reasons[i] AS code, start,
     one_step
ORDER BY step, id
LIMIT coalesce($limit, 1000000000)
RETURN id, CASE code WHEN 0 THEN 'source' ELSE 'contact' END AS reason, step,
       start + one_step * (step - 1) AS date, risk
