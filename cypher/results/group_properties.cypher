// The properties that people can be grouped by, judged from up to 2,000 of them.
// $scenario: the scenario's name
// A text such as "34" or "90+" counts as its number. `open_from` is the 90 of "90+".
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run.label AS label, run.id_property AS key, 'ff_' + $scenario + '_run' AS marker
MATCH (person:$(label))
WHERE person[marker] IS NOT NULL
WITH person, key LIMIT 2000
UNWIND [name IN keys(person) WHERE name <> key AND NOT name STARTS WITH 'ff_'] AS property
WITH property, person[property] AS value
WITH *, CASE WHEN value IS :: INTEGER | FLOAT THEN value
             WHEN value IS :: STRING NOT NULL AND value =~ '[0-9]+([.][0-9]+)? ?[+]?'
               THEN toFloat(trim(replace(value, '+', ''))) END AS number
RETURN property, count(*) AS people, count(DISTINCT value) AS values,
       min(number) AS lowest, max(number) AS highest,
       min(CASE WHEN toStringOrNull(value) ENDS WITH '+' THEN number END) AS open_from
ORDER BY values, property
