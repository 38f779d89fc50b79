// Creates relationships for pairs known to have none, which is much faster than MERGE.
UNWIND range(0, size($tails) - 1) AS row
MATCH (a:{{label}} {id: $tails[row]})
MATCH (b:{{label}} {id: $heads[row]})
CREATE (a)-[r:{{relationship}}]->(b)
SET r = $properties[row]
