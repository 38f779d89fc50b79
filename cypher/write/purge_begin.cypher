// Withdraw the current run and the sweeps at once, so that no query sees half of either.
MATCH (scenario:FirefighterScenario {name: $scenario})
SET scenario.current_run = null, scenario.publishing = $run, scenario.batched = true,
    scenario.epoch = scenario.epoch + 1
WITH scenario
MATCH (scenario)-[link:CURRENT|HAS_SWEEP]->()
DELETE link
