// One person's contacts as the plan saw them, the cases and those most at risk first.
// $scenario: the scenario's name
// $person: the person's id
// `total` counts them all, and `note` says if the run kept fewer. `details` are [name, value] pairs.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
CALL (run) {
  MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
  WITH part ORDER BY part.number
  RETURN collect(part) AS parts
}
WITH run, parts, toString($person) AS asked, run.part_size AS width
// Neo4j orders characters past U+D7FF in two ways, so an id with one is sought in every part.
UNWIND [part IN parts WHERE part.first <= asked <= part.last OR NOT asked =~ '[\\x{0}-\\x{D7FF}]*']
  AS part
WITH run, parts, asked, width, part, part.ids AS ids
UNWIND [i IN range(0, size(ids) - 1) WHERE ids[i] = asked] AS i
WITH coalesce(run.shown, []) AS shown, run.label AS label, run.id_property AS key,
     part.contact_counts[i] AS total,
     [place IN coalesce(part.contacts[part.contact_starts[i]..part.contact_starts[i + 1]], [])
      | [parts[place / width], place % width]] AS kept
WITH *, [each IN kept | each[0].ids[each[1]]] AS ids
CALL (shown, label, key, ids) {
  WITH * WHERE size(shown) > 0 AND size(ids) > 0
  MATCH (person:$(label))
  WITH person, person[key] AS id
  WITH person, toStringOrNull(CASE WHEN id IS :: FLOAT THEN toInteger(id) ELSE id END) AS id
  WHERE id IN ids
  RETURN collect([id, person]) AS people
}
UNWIND CASE WHEN size(kept) = 0 AND coalesce(total > 0, true) THEN [0]
            ELSE range(0, size(kept) - 1) END AS k
WITH shown, total, size(kept) AS listed, ids[k] AS id, kept[k][0] AS part, kept[k][1] AS i,
     [found IN people WHERE found[0] = ids[k] | found[1]][0] AS person
WITH *, part.reasons[i] AS code, part.risks[i] AS risk, nullIf(part.infected_steps[i], -1) AS step
ORDER BY code > 0, risk DESC, step, id
RETURN id, [name IN shown | [name, person[name]]] AS details,
       CASE WHEN code <= 1 THEN 'infected' WHEN code > 1 THEN 'saved' END AS status,
       ['source', 'contact', 'dose', 'vaccine-spread', 'shielded', 'unreachable', 'immune'][code]
         AS reason,
       step AS infected_step, nullIf(part.dose_steps[i], -1) AS dose_step, risk, total,
       CASE WHEN total IS NULL THEN 'An earlier ffalgo made this run, and kept no contacts.'
            WHEN listed = 0
              THEN 'The network is large, and the run kept contacts only near the outbreak.'
            WHEN listed < total THEN 'The run kept the ' + listed + ' most at risk.'
       END AS note
