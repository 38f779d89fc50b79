// Announce that people's properties are about to change. `batched` stays set after a crash,
// until some run has labelled everyone again.
MERGE (scenario:FirefighterScenario {name: $scenario})
ON CREATE SET scenario.format = $format, scenario.epoch = 0, scenario.runs = 0
SET scenario.publishing = $run,
    scenario.batched = $batched OR coalesce(scenario.batched, false),
    scenario.epoch = scenario.epoch + 1
