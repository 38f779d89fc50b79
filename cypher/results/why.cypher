// Why one person is infected or saved: the chain of infection, or the doses that shield them.
// $scenario: the scenario's name
// $person: the person's id
// The last row is the person. Before it come the chain from a source, or up to 20 doses.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
CALL (run) {
  MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
  WITH part ORDER BY part.number
  RETURN collect(part) AS parts
}
WITH run, parts, toString($person) AS person, run.part_size AS width,
     '[\\x{0}-\\x{D7FF}]*' AS ordered
// Neo4j orders characters past U+D7FF in two ways, so an id with one is sought in every part.
UNWIND [part IN parts WHERE part.first <= person <= part.last OR NOT person =~ ordered] AS part
WITH run, parts, person, width, ordered, part, part.ids AS ids
UNWIND [i IN range(0, size(ids) - 1) WHERE ids[i] = person] AS i
WITH run, parts, width, ordered, part.reasons[i] AS own_reason, part.number * width + i AS own,
     part.infected_steps[i] AS hops,
     part.shield_ids[part.shield_from[i]..part.shield_to[i]] AS shields
// Places in the sorted order of all people: first the chain, then the shields.
WITH run, parts, width, own, own_reason,
     reduce(chain = [own], hop IN range(1, hops) |
            [parts[chain[0] / width].infectors[chain[0] % width]] + chain) AS chain,
     COLLECT {
       UNWIND shields AS shield
       UNWIND [part IN parts WHERE part.first <= shield <= part.last OR NOT shield =~ ordered]
         AS part
       WITH shield, part.number AS number, part.ids AS ids
       UNWIND [k IN range(0, size(ids) - 1) WHERE ids[k] = shield] AS k
       RETURN number * width + k
     } AS doses
UNWIND doses + chain AS place
WITH run, place = own AS asked, own_reason, parts[place / width] AS part, place % width AS i
WITH run, asked, own_reason, part.ids[i] AS id, part.reasons[i] AS reason, part.risks[i] AS risk,
     nullIf(part.dose_steps[i], -1) AS dose_step,
     CASE WHEN part.reasons[i] <= 1 THEN part.infected_steps[i]
          WHEN part.reasons[i] = 2 THEN part.dose_steps[i] END AS step
ORDER BY asked, step, id
RETURN id, CASE WHEN reason <= 1 THEN 'infected' ELSE 'saved' END AS status,
       ['source', 'contact', 'dose', 'vaccine-spread', 'shielded', 'unreachable', 'immune'][reason]
         AS reason,
       step,
       CASE WHEN step IS NOT NULL
            THEN run.start_date + duration({days: (step - 1) * coalesce(run.step_days, 1)})
       END AS date,
       risk, CASE WHEN run.uncertain THEN dose_step END AS dose_step,
       CASE WHEN NOT asked AND own_reason = 3 THEN 'The vaccine spreads from here.'
            WHEN NOT asked AND own_reason = 4 THEN 'This dose closes a way in.'
            ELSE ['Infected at the start.', 'Infected by the person before.',
                  'Given a dose before the infection arrives.', 'Reached by the vaccine in time.',
                  'Shielded: every way from the infection is closed.',
                  'Out of reach of the infection, even with no doses.',
                  'Immune or vaccinated beforehand.'][reason]
       END AS explanation
