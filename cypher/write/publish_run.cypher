// A new run with its baselines and its drawing. It is not current yet.
// Like every statement of publishing, it is safe to repeat: the answer to a commit can be lost.
MATCH (scenario:FirefighterScenario {name: $scenario})
MERGE (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: $run})
ON CREATE SET scenario.runs = scenario.runs + 1, run.number = scenario.runs
SET run += $record, run.scenario = $scenario, run.format = $format, run.state = 'publishing',
    run.started_at = $started_at,
    // From here on the scenario holds data that an older ffalgo would misread.
    scenario.format = $format
MERGE (run)-[:HAS_DRAWING]->(drawing:FirefighterDrawing)
SET drawing = $drawing
FOREACH (result IN $baselines |
  MERGE (run)-[:COMPARED_WITH]->(baseline:FirefighterBaseline {strategy: result.strategy})
  SET baseline = result)
