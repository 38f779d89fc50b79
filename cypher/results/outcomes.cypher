// What becomes of each person under the plan: a row for each person.
// $scenario: the scenario's name
// $limit (integer, optional): at most this many rows
// These are the run's own copy of what it wrote on people, so they never mix two runs.
// Under uncertainty, infected means a risk of a half or more. Add up `risk` for the expected count.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
WITH run, part ORDER BY part.number
WITH run, part.ids AS ids, part.reasons AS reasons, part.dose_steps AS dose_steps,
     part.infected_steps AS infected_steps, part.risks AS risks, part.targets AS targets
UNWIND range(0, size(ids) - 1) AS i
WITH run, ids[i] AS id, reasons[i] AS code, nullIf(dose_steps[i], -1) AS dose_step,
     nullIf(infected_steps[i], -1) AS step, risks[i] AS risk, targets[i] AS target
LIMIT coalesce($limit, 1000000000)
// The risk decides, which changes only what format 1 stored.
WITH *, CASE WHEN risk IS NULL OR code = 0 THEN code WHEN risk >= 0.5 THEN 1
             WHEN code = 1 AND dose_step > 0 THEN 2
             WHEN code = 1 OR (code = 5 AND risk > 0) THEN 4 ELSE code END AS reason
WITH *, CASE WHEN reason <= 1 THEN step END AS infected_step,
     coalesce(run.start_time, run.start_date) AS start,
     duration(coalesce('PT' + run.step_seconds + 'S', 'P' + run.step_days + 'D', 'P1D')) AS one_step
RETURN id, CASE WHEN reason <= 1 THEN 'infected' ELSE 'saved' END AS status,
       ['source', 'contact', 'dose', 'vaccine-spread', 'shielded', 'unreachable', 'immune'][reason]
         AS reason,
       dose_step, start + one_step * (dose_step - 1) AS dose_date,
       infected_step, start + one_step * (infected_step - 1) AS infected_date,
       risk, CASE WHEN run.has_targets THEN target END AS target, run.number AS run_number
