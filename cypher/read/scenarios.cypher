// The stored scenarios.
MATCH (scenario:FirefighterScenario)
RETURN scenario.name AS name, scenario.format AS format
ORDER BY name
