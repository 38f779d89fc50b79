// A second look at people whose id seemed missing or repeated: they may just have been deleted.
UNWIND $keys AS key
MATCH (p)
WHERE id(p) = key
WITH key, p
WHERE p:{{label}}
RETURN collect(key) AS keys, collect(coalesce(p.{{id}}, false)) AS ids
