// How many are infected if things go wrong: doses missed, late or failing, and contacts unknown.
// $scenario: the scenario's name
// Where `samples` is not 0, `infected` is a mean, and 9 in 10 samples lie from `low` to `high`.
// With targets or weights, `lost` is the number of targets lost, or their weight.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
UNWIND range(0, size(coalesce(run.stress_troubles, [])) - 1) AS i
WITH run, i, run.stress_troubles[i] AS trouble, run.stress_samples[i] AS samples ORDER BY i
RETURN CASE WHEN trouble = 'a day late' AND run.step_seconds IS NOT NULL THEN 'a step late'
            ELSE trouble END AS trouble,
       run.stress_infected[i] AS infected, run.stress_low[i] AS low,
       run.stress_high[i] AS high, samples,
       CASE WHEN trouble = 'one dose missed' AND run.doses_tried < run.doses
            THEN 'The worst of a sample: ' + run.doses_tried + ' of ' + run.doses + ' doses.'
       END AS note,
       run.stress_lost[i] AS lost, run.stress_lost_low[i] AS lost_low,
       run.stress_lost_high[i] AS lost_high
