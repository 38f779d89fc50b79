// The constraints that importing the town may have made.
SHOW CONSTRAINTS YIELD name, labelsOrTypes
WHERE labelsOrTypes IN [[$label], ['FirefighterImport']]
RETURN name, labelsOrTypes[0] AS label
