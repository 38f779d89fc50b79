// Some relationships of a type at the nodes with a label: their properties, and what they lead to.
MATCH (:{{label}})-[r:{{relationship}}]-(other)
RETURN labels(other) AS labels, properties(r) AS properties
LIMIT $limit
