// As links.cypher, with each relationship's internal id, by which its properties are read.
MATCH (a)-[r:{{relationship}}]->(b)
WHERE $parts = 1 OR id(r) % $parts = $part
RETURN collect(id(a)) AS tails, collect(id(b)) AS heads, collect(id(r)) AS keys
