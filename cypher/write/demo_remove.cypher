// Delete up to $size people of the demo's town, and the record of its import.
OPTIONAL MATCH (record:FirefighterImport {label: $label})
DELETE record
WITH count(*) AS records
MATCH (person:{{label}})
WITH person LIMIT $size
DETACH DELETE person
RETURN count(*) AS people
