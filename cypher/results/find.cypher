// The people whose id, or a property that the scenario shows, contains some text.
// $scenario: the scenario's name
// $text: what to look for, in any case
// $limit (integer, optional): at most this many rows
// Whoever has exactly that id comes first. `details` are [name, value] pairs.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run, run.label AS label, run.id_property AS key, coalesce(run.shown, []) AS shown,
     scenario.current_run <> current AS earlier,
     'ff_' + $scenario + '_run' AS marker, toLower(trim($text)) AS sought
MATCH (person:$(label))
WHERE earlier OR person[marker] IS NOT NULL
WITH run, earlier, person, shown, sought, person[key] AS id
WITH run, earlier, person, shown, sought,
     toStringOrNull(CASE WHEN id IS :: FLOAT THEN toInteger(id) ELSE id END) AS id
WHERE any(value IN reduce(values = [id], name IN shown | values + coalesce(person[name], []))
          WHERE toLower(toStringOrNull(value)) CONTAINS sought)
WITH run, earlier, person, shown, id
WHERE CASE WHEN earlier THEN EXISTS { (run)-[:HAS_PART]->(part WHERE id IN part.ids) } ELSE true END
WITH person, shown, id ORDER BY id <> $text, id
LIMIT coalesce($limit, 1000000000)
RETURN id, [name IN shown | [name, person[name]]] AS details
