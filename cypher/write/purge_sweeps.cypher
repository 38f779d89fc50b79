// Delete up to $size of the nodes of a scenario's sweeps and backtest.
MATCH (node:FirefighterSweepResult|FirefighterSweep|FirefighterBacktest {scenario: $scenario})
WITH node LIMIT $size
DETACH DELETE node
RETURN count(*) AS deleted
