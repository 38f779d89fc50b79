// The targets of an uncertain run who have any risk, the cases among them too.
MATCH (:FirefighterScenario {name: $scenario})-[:HAS_RUN]->(run:FirefighterRun {id: $run})
MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
WITH part.ids AS ids, part.targets AS targets, part.risks AS risks, part.reasons AS reasons,
     part.dose_steps AS steps
UNWIND [i IN range(0, size(ids) - 1) WHERE targets[i] AND risks[i] > 0] AS i
RETURN ids[i] AS id, risks[i] AS risk, nullIf(steps[i], -1) AS dose_step, reasons[i] = 0 AS is_case
ORDER BY risk DESC, id
