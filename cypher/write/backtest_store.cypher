// A scenario's backtest, in place of the last one. Safe to repeat.
MERGE (scenario:FirefighterScenario {name: $scenario})
ON CREATE SET scenario.format = $format, scenario.epoch = 0, scenario.runs = 0
MERGE (scenario)-[:HAS_BACKTEST]->(backtest:FirefighterBacktest {scenario: $scenario})
SET backtest += $record, backtest.format = $format, backtest.finished_at = datetime.realtime()
