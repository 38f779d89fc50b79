// The people most likely to be infected despite the plan, for a scenario with [uncertainty].
// $scenario: the scenario's name
// $limit (integer, optional): at most this many rows
// A run lists up to 1,000, and leaves out the sources.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run.risk_ids AS ids, run.risk_values AS risks, run.dose_ids AS dosed, run.dose_steps AS steps
UNWIND range(0, size(coalesce(ids, [])) - 1) AS i
WITH ids[i] AS id, risks[i] AS risk, dosed, steps
ORDER BY risk DESC, id
LIMIT coalesce($limit, 1000)
RETURN id, risk, [k IN range(0, size(dosed) - 1) WHERE dosed[k] = id | steps[k]][0] AS dose_step
