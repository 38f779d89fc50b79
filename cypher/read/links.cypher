// The ends of all relationships of a type: part $part of $parts, as aligned lists of internal ids.
// Naming no label and reading no property keeps this one pass over the relationship store, with no
// look-up of a node. The caller keeps the links whose ends it has read in the same transaction.
MATCH (a)-[r:{{relationship}}]->(b)
WHERE $parts = 1 OR id(r) % $parts = $part
RETURN collect(id(a)) AS tails, collect(id(b)) AS heads
