// What the usual strategies achieve with the same budget, best first.
// $scenario: the scenario's name
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
MATCH (run)-[:COMPARED_WITH]->(baseline:FirefighterBaseline)
RETURN baseline.strategy AS strategy, baseline.infected AS infected, baseline.averted AS averted,
       baseline.doses AS doses, baseline.value AS value, baseline.curve AS curve,
       baseline.as_good AS as_good, baseline.cannot_tell AS cannot_tell
ORDER BY infected, strategy
