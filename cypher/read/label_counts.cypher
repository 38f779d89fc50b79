// How many nodes have a label, and how many relationships leave them. Neo4j keeps both counts.
CALL () { MATCH (n:{{label}}) RETURN count(n) AS nodes }
CALL () { MATCH (:{{label}})-[r]->() RETURN count(r) AS outgoing }
RETURN nodes, outgoing
