// How many nodes have a label. Neo4j keeps this count, so nothing is scanned.
MATCH (n:{{label}})
RETURN count(n) AS count
