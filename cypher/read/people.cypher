// Each person's internal id and own id: part $part of $parts, as two aligned lists.
// `false` stands for a missing id, because collect() would drop a null.
MATCH (p:{{label}})
WHERE $parts = 1 OR id(p) % $parts = $part
RETURN collect(id(p)) AS nodes, collect(coalesce(p.{{id}}, false)) AS ids
