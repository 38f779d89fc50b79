// Why one person is infected or saved: the chain of infection, or the doses that shield them.
// $scenario: the scenario's name
// $person: the person's id
// The last row is the person. Before it come the chain from a source, or up to 20 doses. Under
// uncertainty they are the contacts that the risk most likely comes from, the likeliest first,
// each with the `chance` that they pass an infection on. The last row's `dose_reason` says why
// the person gets a dose, or does not.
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
WITH run, asked, own_reason, chance, rank, part, i, part.ids[i] AS id, part.reasons[i] AS code,
     part.risks[i] AS risk, nullIf(part.dose_steps[i], -1) AS dose_step,
     nullIf(part.infected_steps[i], -1) AS infected_step
// The risk decides, which changes only what format 1 stored.
WITH *, CASE WHEN risk IS NULL OR code = 0 THEN code WHEN risk >= 0.5 THEN 1
             WHEN code = 1 AND dose_step > 0 THEN 2
             WHEN code = 1 OR (code = 5 AND risk > 0) THEN 4 ELSE code END AS reason
WITH *, CASE WHEN reason <= 1 THEN infected_step WHEN reason = 2 THEN dose_step END AS step
CALL (run, asked, id, part, i, reason, risk, step, dose_step) {
  WITH run.dose_ids AS dosed, coalesce(run.reserve_ids, []) AS reserves,
       run.reserve_steps AS reserve_steps, {label: run.label, key: run.id_property} AS book
  WHERE asked
  WITH *, [k IN range(0, size(dosed) - 1) WHERE dosed[k] = id][0] AS dose,
       [k IN range(0, size(reserves) - 1) WHERE reserves[k] = id][0] AS reserve,
       COLLECT {
         MATCH (record:FirefighterRecord {label: book.label, id_property: book.key, ff_person: id})
         MATCH (batch:FirefighterRecordBatch {label: book.label, id_property: book.key})
         WHERE batch.state = 'complete' AND batch.finished_at < run.finished_at
         UNWIND [k IN range(0, size(record.ff_batches) - 1)
                 WHERE record.ff_batches[k] = batch.number] AS k
         RETURN record.ff_outcomes[k]
       } AS recorded
  WITH *, nullIf(run.dose_costs[dose], -1) AS cost, nullIf(run.dose_losses[dose], -1.0) AS loss,
       'Reserve ' + size([each IN reserve_steps[..reserve + 1] WHERE each = reserve_steps[reserve]])
         + ' at step ' + reserve_steps[reserve] + '.'
         + coalesce(' ' + nullIf(run.reserve_reasons[reserve], ''), '') AS standby
  RETURN head(collect(
    CASE WHEN dose IS NOT NULL AND run.adaptive AND dose_step > 1
           THEN 'A provisional dose at step ' + dose_step + '. The run of that day will decide.'
         WHEN dose IS NOT NULL THEN 'A dose at step ' + dose_step + '. ' + coalesce(
           nullIf(run.dose_reasons[dose], ''),
           'Without it, ' +
             CASE WHEN loss IS NULL THEN cost + ' more infected.'
                  WHEN run.weighted THEN 'a weight of ' + round(loss, 3) + ' more is lost.'
                  ELSE 'targets lost: ' + toInteger(loss) + ' more.' END,
           CASE WHEN run.method IN ['random', 'degree', 'ring', 'netshield']
                  THEN 'The rule "' + run.method + '" chose it.'
                WHEN run.uncertain THEN 'The plan with it did best in the sampled outbreaks.'
                ELSE 'The plan is worse without it.' END)
         WHEN reason = 0 THEN 'No dose: a case already.'
         WHEN reason = 6 OR id IN part.infected_after_dose
           THEN 'No dose: vaccinated or immune already.'
         WHEN i IN part.ineligible AND 'refused' IN recorded THEN 'No dose: refused one.'
         WHEN i IN part.ineligible AND 'ineligible' IN recorded
           THEN 'No dose: recorded as ineligible.'
         WHEN i IN part.ineligible AND any(each IN recorded WHERE NOT each IN ['negative', 'isolated'])
           THEN 'No dose: ineligible in this scenario, or by a record dated after step 1.'
         WHEN i IN part.ineligible THEN 'No dose: ineligible in this scenario.'
         WHEN reason = 5 THEN 'No dose: none is needed, as the infection has no way here.'
         WHEN reason = 3 THEN 'No dose: none is needed, as the vaccine spreads here in time.'
         WHEN risk = 0 THEN 'No dose: no sampled outbreak comes here under the plan.'
         WHEN risk IS NULL AND reason = 4 THEN 'No dose: none is needed, as other doses shield them.'
         WHEN NOT part.targets[i] THEN 'No dose: not a target, and the plan spends its doses on '
                                       + 'protecting the targets.'
         WHEN run.doses = 0 THEN 'No dose: the plan gives none.'
         WHEN risk IS NULL AND run.dose_steps[0] > step
           THEN 'No dose: it would have to come by step ' + step
                + ', and the plan gives no dose before step ' + run.dose_steps[0] + '.'
         WHEN run.adaptive AND run.doses_today = 0 THEN 'No dose so far: step 1 has no doses.'
         WHEN risk IS NULL THEN 'No dose: it would have to come by step ' + step
                                + ', and the doses that can be given by then go to others.'
         WHEN run.adaptive
           THEN 'No dose so far: the doses of step 1 are expected to do more elsewhere.'
         ELSE 'No dose: the doses are expected to do more elsewhere.'
    END + coalesce(' ' + standby, ''))) AS dose_reason
}
WITH * ORDER BY asked, rank, step, id
RETURN id, CASE WHEN reason <= 1 THEN 'infected' ELSE 'saved' END AS status,
       ['source', 'contact', 'dose', 'vaccine-spread', 'shielded', 'unreachable', 'immune'][reason]
         AS reason,
       step,
       CASE WHEN step IS NOT NULL
            THEN coalesce(run.start_time, run.start_date) + (step - 1)
                 * duration(coalesce('PT' + run.step_seconds + 'S', 'P' + run.step_days + 'D', 'P1D'))
       END AS date,
       risk, CASE WHEN run.uncertain THEN dose_step END AS dose_step,
       CASE WHEN NOT asked AND rank = 0 THEN 'The risk most likely comes from this contact.'
            WHEN NOT asked AND rank > 0 THEN 'It may also come from this contact.'
            WHEN NOT asked AND own_reason = 3 THEN 'The vaccine spreads from here.'
            WHEN NOT asked AND own_reason = 4 THEN 'This dose closes a way in.'
            WHEN run.uncertain AND reason = 1 AND run.format = 1
              THEN 'Likelier to be infected than not. The step is the earliest possible.'
            WHEN run.uncertain AND reason = 1 AND step = 0
              THEN 'Probably infected already, though not known as a case.'
            WHEN run.uncertain AND reason = 1
              THEN 'Likelier to be infected than not, typically at this step.'
            WHEN run.uncertain AND reason = 4 AND risk = 0
              THEN 'Infected in none of the sampled outbreaks.'
            WHEN run.uncertain AND reason = 4
              THEN 'Likely to escape, by chance or through the doses of others.'
            WHEN run.adaptive AND reason = 2 AND step > 1
              THEN 'Provisionally listed for a dose, and likely to escape.'
            WHEN run.uncertain AND reason = 2 THEN 'Listed for a dose, and likely to escape.'
            ELSE ['Infected at the start.', 'Infected by the person before.',
                  'Given a dose before the infection arrives.', 'Reached by the vaccine in time.',
                  'Shielded: every way from the infection is closed.',
                  'Out of reach of the infection, even with no doses.',
                  'Immune or vaccinated beforehand.'][reason]
       END AS explanation,
       chance, dose_reason
