// Delete the demo's town, and the record of its import.
OPTIONAL MATCH (record:FirefighterImport {label: $label})
DELETE record
WITH count(*) AS records
MATCH (person:{{label}})
DETACH DELETE person
RETURN count(*) AS people
