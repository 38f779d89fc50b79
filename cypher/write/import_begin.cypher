// Locks the record of imports and notes that this one is under way. What the record says of earlier
// files is dropped if their contacts have since been deleted.
MERGE (record:FirefighterImport {label: $label, relationship: $relationship})
  ON CREATE SET record.format = $format
SET record.lock = true
REMOVE record.lock
WITH record, EXISTS { (:{{label}})-[:{{relationship}}]->() } AS holds_contacts
SET record.directed = CASE WHEN holds_contacts THEN coalesce(record.directed, $directed)
                           ELSE $directed END,
    record.dated = CASE WHEN holds_contacts THEN coalesce(record.dated, $dated) ELSE $dated END,
    record.unfinished =
      [token IN coalesce(record.unfinished, []) WHERE holds_contacts AND token <> $token] + $token
RETURN properties(record) AS record
