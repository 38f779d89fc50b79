// What can change beside a scenario's runs, so that an open page notices it.
// `read_at` is when the current plan last read the records.
MATCH (scenario:FirefighterScenario {name: $scenario})
OPTIONAL MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: scenario.current_run})
RETURN run.label AS label, run.id_property AS id_property,
       CASE scenario.last_state WHEN 'unchanged' THEN scenario.checked_at
            ELSE coalesce(run.started_at, run.finished_at) END AS read_at,
       COLLECT {
         MATCH (batch:FirefighterRecordBatch {label: run.label, id_property: run.id_property})
         WHERE batch.finished_at IS NOT NULL
         RETURN batch {.number, .state, .finished_at, .undone_at} ORDER BY batch.number
       } AS batches,
       COLLECT {
         MATCH (scenario)-[:HAS_SWEEP|HAS_BACKTEST]->(trial)
         RETURN trial.finished_at ORDER BY trial.finished_at
       } AS trials
