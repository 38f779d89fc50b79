// The label on which the scenario's properties are indexed, if they are.
MATCH (scenario:FirefighterScenario {name: $scenario})
RETURN scenario.indexed_label AS label
