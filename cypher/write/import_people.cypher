// Adds the people who are new, and sets the values that the people table changes.
UNWIND range(0, size($ids) - 1) AS row
MERGE (p:{{label}} {id: $ids[row]})
SET p += $properties[row]
RETURN collect(row) AS rows, collect(id(p)) AS nodes
