// People's properties all belong to the current run again. This has a transaction of its own,
// because a reader can see a commit half applied.
MATCH (scenario:FirefighterScenario {name: $scenario})
SET scenario.publishing = null, scenario.batched = false, scenario.epoch = scenario.epoch + 1
