// For a dry run: what earlier imports noted, and whether their contacts are still there.
MATCH (record:FirefighterImport {label: $label, relationship: $relationship})
RETURN properties(record) AS record,
       EXISTS { (:{{label}})-[:{{relationship}}]->() } AS holds_contacts
