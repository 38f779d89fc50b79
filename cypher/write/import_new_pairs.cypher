// Creates relationships for pairs known to have none, which is much faster than MERGE.
// An internal id finds a node faster than the index does, but may since have passed to another
// node, so the person's own id decides.
UNWIND range(0, size($tails) - 1) AS row
MATCH (a)
WHERE id(a) = $tail_nodes[row]
MATCH (b)
WHERE id(b) = $head_nodes[row]
WITH row, a, b
WHERE $label IN labels(a) AND a.id = $tails[row] AND $label IN labels(b) AND b.id = $heads[row]
CREATE (a)-[r:{{relationship}}]->(b)
SET r = $properties[row]
