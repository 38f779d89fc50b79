// Those of a batch who are stored already, with their values of the people table's columns.
// Where the id has no index yet, this is one scan, and not one for each id.
MATCH (p:{{label}})
WHERE p.id IN $ids
RETURN collect([p.id, [name IN $names | p[name]]]) AS found
