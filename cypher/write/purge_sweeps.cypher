// Delete up to $size of the nodes of a scenario's sweeps.
MATCH (node:FirefighterSweepResult|FirefighterSweep {scenario: $scenario})
WITH node LIMIT $size
DETACH DELETE node
RETURN count(*) AS deleted
