// The run's own copy of each person's outcome, a thousand people a node.
MATCH (:FirefighterScenario {name: $scenario})-[:HAS_RUN]->(run:FirefighterRun {id: $run})
WITH run, [(run)-[:HAS_PART]->(stored) | stored.number] AS present
UNWIND [content IN $parts WHERE NOT content.number IN present] AS content
CREATE (run)-[:HAS_PART]->(part:FirefighterPart)
SET part = content
