// The internal ids of the nodes with a label: part $part of $parts, as one list.
MATCH (n:{{label}})
WHERE $parts = 1 OR id(n) % $parts = $part
RETURN collect(id(n)) AS nodes
