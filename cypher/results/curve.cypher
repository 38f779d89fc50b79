// How many are infected by each step, with the plan and with no doses.
// $scenario: the scenario's name
// Under uncertainty both are means, and `low` and `high` are the plan's band.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WHERE run.curve IS NOT NULL
OPTIONAL MATCH (run)-[:COMPARED_WITH]->(nothing:FirefighterBaseline {strategy: 'none'})
WITH coalesce(run.curve_mean, run.curve) AS planned, run.curve_low AS low, run.curve_high AS high,
     CASE WHEN run.uncertain THEN nothing.curve ELSE run.curve_without END AS unchecked,
     coalesce(run.start_time, run.start_date) AS start,
     duration(coalesce('PT' + run.step_seconds + 'S', 'P' + run.step_days + 'D', 'P1D')) AS one_step
UNWIND range(0, CASE WHEN size(unchecked) > size(planned) THEN size(unchecked)
                     ELSE size(planned) END - 1) AS step
// A curve that has ended stays level.
RETURN step, start + one_step * (step - 1) AS date,
       coalesce(planned[step], planned[-1]) AS infected,
       coalesce(unchecked[step], unchecked[-1]) AS infected_without,
       coalesce(low[step], low[-1]) AS low, coalesce(high[step], high[-1]) AS high
ORDER BY step
