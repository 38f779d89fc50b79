// What one more dose a step, or in stock, buys: the results of the latest `ffalgo sweep`.
// $scenario: the scenario's name
// $sweep (integer, optional): the number of an earlier sweep
// It is `outdated` if records, or a plan from other data or settings, came after it.
// `value` and `bound` count the `unit`: people, targets, weight, or doses.
MATCH (scenario:FirefighterScenario {name: $scenario})-[:HAS_SWEEP]->(sweep:FirefighterSweep)
WHERE $sweep IS NULL OR sweep.number = $sweep
WITH scenario, sweep ORDER BY sweep.number DESC LIMIT 1
OPTIONAL MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: scenario.current_run})
WITH sweep, run, coalesce(sweep.started_at, sweep.finished_at) AS read_at
WITH sweep,
     coalesce(run.started_at > read_at
              AND run.inputs_fingerprint <> coalesce(sweep.inputs_fingerprint, ''), false)
       OR EXISTS { MATCH (batch:FirefighterRecordBatch {label: run.label})
                   WHERE batch.id_property = run.id_property
                     AND CASE batch.state WHEN 'complete' THEN batch.finished_at > read_at
                              ELSE batch.finished_at < read_at < batch.undone_at END } AS outdated,
     // An earlier release did not store the unit.
     CASE WHEN sweep.objective IN ['min-budget', 'min-doses'] THEN 'doses'
          ELSE coalesce(sweep.unit, CASE WHEN run.weighted THEN 'weight'
                                         WHEN run.has_targets THEN 'targets' ELSE 'people' END)
     END AS unit
MATCH (sweep)-[:HAS_RESULT]->(result:FirefighterSweepResult)
RETURN sweep.number AS sweep, result.source_set AS source_set, result.method AS method,
       result.budget AS budget, result.infected AS infected, result.averted AS averted,
       result.averted_per_extra_dose AS averted_per_extra_dose, result.doses AS doses,
       result.value AS value, result.bound AS bound, result.status AS status,
       result.note AS note, sweep.uncertain AS estimated, sweep.finished_at AS finished_at,
       result.averted_per_extra_stock AS averted_per_extra_stock, result.stock AS stock,
       sweep.doses_recorded_today AS doses_recorded_today, unit, outdated
ORDER BY result.position
