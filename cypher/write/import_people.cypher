// Adds the people who are new, and sets the columns of the people table on them all.
UNWIND range(0, size($ids) - 1) AS row
MERGE (p:{{label}} {id: $ids[row]})
SET p += $properties[row]
RETURN collect(row) AS rows, collect(id(p)) AS nodes
