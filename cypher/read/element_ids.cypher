// The element id of each of the given nodes that still exists.
UNWIND $keys AS key
MATCH (n)
WHERE id(n) = key
RETURN collect(key) AS keys, collect(elementId(n)) AS values
