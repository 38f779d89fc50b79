// Note the label on which the scenario's properties are indexed, or null for none.
MATCH (scenario:FirefighterScenario {name: $scenario})
SET scenario.indexed_label = $label
