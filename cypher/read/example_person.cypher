// The id of someone who has one of the given relationships.
MATCH (p:{{label}})-[:{{relationships}}]-()
WHERE p.{{id}} IS NOT NULL
RETURN p.{{id}} AS id
LIMIT 1
