// Why one person is infected or saved: the chain of infection, or the doses that shield them.
// $scenario: the scenario's name
// $person: the person's id
// The last row is the person. Before it come the chain from a source, or up to 20 doses. Under
// uncertainty they are the contacts that the risk most likely comes from, the likeliest first,
// each with the `chance` that they pass an infection on.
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
     CASE WHEN run.uncertain THEN 0 ELSE part.infected_steps[i] END AS hops,
     CASE WHEN run.uncertain THEN []
          ELSE part.shield_ids[part.shield_from[i]..part.shield_to[i]] END AS shields,
     coalesce(part.origins[part.origin_starts[i]..part.origin_starts[i + 1]], []) AS origins,
     coalesce(part.origin_chances[part.origin_starts[i]..part.origin_starts[i + 1]], []) AS chances
// Places in the sorted order of all people.
WITH run, parts, width, own, own_reason, chances,
     origins + COLLECT {
       UNWIND shields AS shield
       UNWIND [part IN parts WHERE part.first <= shield <= part.last OR NOT shield =~ ordered]
         AS part
       WITH shield, part.number AS number, part.ids AS ids
       UNWIND [k IN range(0, size(ids) - 1) WHERE ids[k] = shield] AS k
       RETURN number * width + k
     } + reduce(chain = [own], hop IN range(1, hops) |
                [parts[chain[0] / width].infectors[chain[0] % width]] + chain) AS places
UNWIND range(0, size(places) - 1) AS row
WITH run, places[row] = own AS asked, own_reason, parts[places[row] / width] AS part,
     places[row] % width AS i, chances[row] AS chance, CASE WHEN run.uncertain THEN row END AS rank
WITH run, asked, own_reason, chance, rank, part.ids[i] AS id, part.reasons[i] AS code,
     part.risks[i] AS risk, nullIf(part.dose_steps[i], -1) AS dose_step,
     nullIf(part.infected_steps[i], -1) AS infected_step
// The risk decides, which changes only what format 1 stored.
WITH *, CASE WHEN risk IS NULL OR code = 0 THEN code WHEN risk >= 0.5 THEN 1
             WHEN code = 1 AND dose_step > 0 THEN 2
             WHEN code = 1 OR (code = 5 AND risk > 0) THEN 4 ELSE code END AS reason
WITH *, CASE WHEN reason <= 1 THEN infected_step WHEN reason = 2 THEN dose_step END AS step
ORDER BY asked, rank, step, id
RETURN id, CASE WHEN reason <= 1 THEN 'infected' ELSE 'saved' END AS status,
       ['source', 'contact', 'dose', 'vaccine-spread', 'shielded', 'unreachable', 'immune'][reason]
         AS reason,
       step,
       CASE WHEN step IS NOT NULL
            THEN run.start_date + duration({days: (step - 1) * coalesce(run.step_days, 1)})
       END AS date,
       risk, CASE WHEN run.uncertain THEN dose_step END AS dose_step,
       CASE WHEN NOT asked AND rank = 0 THEN 'The risk most likely comes from this contact.'
            WHEN NOT asked AND rank > 0 THEN 'It may also come from this contact.'
            WHEN NOT asked AND own_reason = 3 THEN 'The vaccine spreads from here.'
            WHEN NOT asked AND own_reason = 4 THEN 'This dose closes a way in.'
            WHEN run.uncertain AND reason = 1 AND run.format = 1
              THEN 'Likelier to be infected than not. The step is the earliest possible.'
            WHEN run.uncertain AND reason = 1
              THEN 'Likelier to be infected than not, typically at this step.'
            WHEN run.uncertain AND reason = 4 AND risk = 0
              THEN 'Infected in none of the sampled outbreaks.'
            WHEN run.uncertain AND reason = 4
              THEN 'Likely to escape, by chance or through the doses of others.'
            WHEN run.uncertain AND reason = 2 THEN 'Given a dose, and likely to escape.'
            ELSE ['Infected at the start.', 'Infected by the person before.',
                  'Given a dose before the infection arrives.', 'Reached by the vaccine in time.',
                  'Shielded: every way from the infection is closed.',
                  'Out of reach of the infection, even with no doses.',
                  'Immune or vaccinated beforehand.'][reason]
       END AS explanation,
       chance
