// The people whose id, or a property that the scenario shows, contains some words.
// $scenario: the scenario's name
// $text: the words to look for, in any order, with or without capitals and accents
// $limit (integer, optional): at most this many rows
// Whoever has exactly that id comes first. `details` are [name, value] pairs.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run, run.label AS label, run.id_property AS key, coalesce(run.shown, []) AS shown,
     scenario.current_run <> current AS earlier,
     'ff_' + $scenario + '_run' AS marker,
     // A pattern for each word, in which every letter may carry accents or a stroke.
     [word IN split(replace(normalize(toLower($text), NFKD), ',', ' '), ' ') WHERE word <> ''
      | reduce(pattern = '(?s).*', letter IN split(word, '') | pattern +
          CASE WHEN letter =~ '\\p{M}?' THEN ''
               ELSE coalesce([alike IN ['[oø]', '[lł]', '[dđ]', '[iı]']
                              WHERE letter =~ alike][0], '\\Q' + letter + '\\E') + '\\p{M}*' END)
        + '.*'] AS sought
MATCH (person:$(label))
WHERE earlier OR person[marker] IS NOT NULL
WITH run, earlier, person, shown, sought, person[key] AS id
WITH run, earlier, person, shown, sought,
     toStringOrNull(CASE WHEN id IS :: FLOAT THEN toInteger(id) ELSE id END) AS id
WITH *, [value IN reduce(values = [id], name IN shown | values + coalesce(person[name], []))
         | normalize(toLower(toStringOrNull(value)), NFKD)] AS texts
WHERE all(pattern IN sought WHERE any(text IN texts WHERE text =~ pattern))
WITH run, earlier, person, shown, id
WHERE CASE WHEN earlier THEN EXISTS { (run)-[:HAS_PART]->(part WHERE id IN part.ids) } ELSE true END
WITH person, shown, id ORDER BY id <> $text, id
LIMIT coalesce($limit, 1000000000)
RETURN id, [name IN shown | [name, person[name]]] AS details
