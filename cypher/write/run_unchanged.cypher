// Note that the current run still holds.
MATCH (scenario:FirefighterScenario {name: $scenario})
SET scenario.checked_at = datetime.realtime(), scenario.last_state = 'unchanged',
    scenario.last_error = null
