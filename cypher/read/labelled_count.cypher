// How many people still carry a run's labels.
MATCH (person:{{label}})
WHERE person.{{run}} = $run
RETURN count(person) AS people
