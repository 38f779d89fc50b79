// Retire every run at once, so that no query sees half a scenario.
MATCH (scenario:FirefighterScenario {name: $scenario})
SET scenario.current_run = null, scenario.publishing = $run, scenario.batched = true,
    scenario.epoch = scenario.epoch + 1
WITH scenario
MATCH (scenario)-[link:CURRENT|HAS_RUN]->()
DELETE link
