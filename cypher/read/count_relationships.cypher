// How many relationships have a type. Neo4j keeps this count, so nothing is scanned.
MATCH ()-[r:{{relationship}}]->()
RETURN count(r) AS count
