// How many different values a property takes among the nodes with a label, and the commonest.
MATCH (n:{{label}})
WITH n.{{property}} AS value, count(*) AS count
WHERE value IS NOT NULL
WITH value, count
ORDER BY count DESC, value
WITH collect(value) AS values
RETURN size(values) AS different, values[..$limit] AS commonest
