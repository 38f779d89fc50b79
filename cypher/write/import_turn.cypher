// Waits for any other import's batch, then counts the stored contacts, which Neo4j keeps ready.
MATCH (record:FirefighterImport {label: $label, relationship: $relationship})
SET record.lock = true
REMOVE record.lock
WITH count(*) AS locked
CALL () {
  MATCH (:{{label}})-[r:{{relationship}}]->()
  RETURN count(r) AS stored
}
RETURN stored
