// Delete the scenario itself.
MATCH (scenario:FirefighterScenario {name: $scenario})
DETACH DELETE scenario
RETURN count(*) AS nodes
