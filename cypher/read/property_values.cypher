// How many different values a property takes among the first $sample nodes that have it, and the
// commonest.
MATCH (n:{{label}})
WHERE n.{{property}} IS NOT NULL
WITH n.{{property}} AS value
LIMIT $sample
WITH value, count(*) AS count
ORDER BY count DESC, value
WITH collect(value) AS values
RETURN size(values) AS different, values[..$limit] AS commonest
