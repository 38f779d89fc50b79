// Point from the run to each person dosed.
MATCH (:FirefighterScenario {name: $scenario})-[:HAS_RUN]->(run:FirefighterRun {id: $run})
UNWIND range(0, size($ids) - 1) AS i
MATCH (person)
WHERE elementId(person) = $places[i]
WITH run, person, i
WHERE $label IN labels(person) AND person.{{id}} = $ids[i]
MERGE (run)-[dose:VACCINATES]->(person)
SET dose.step = $steps[i], dose.date = $dates[$steps[i]]
