// How a scenario's last run ended, and when its plan was last made or found to hold.
MATCH (scenario:FirefighterScenario {name: $scenario})
OPTIONAL MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: scenario.current_run})
RETURN scenario.format AS format, scenario.last_state AS last_state,
       scenario.last_error AS last_error, scenario.publishing IS NOT NULL AS publishing,
       scenario.checked_at AS checked_at, run.number AS number,
       run.settings AS settings, run.start_date AS start_date, run.step_days AS step_days,
       run.start_time AS start_time, run.step_seconds AS step_seconds, run.words AS words,
       run.timezone AS timezone, run.fail_if_targets_lost AS fail_if_targets_lost,
       run.named_targets_lost AS named_targets_lost
