// What `ffalgo import` noted about a relationship type, preferably for the given label.
MATCH (record:FirefighterImport {relationship: $relationship})
RETURN properties(record) AS record
ORDER BY record.label = $label DESC
LIMIT 1
