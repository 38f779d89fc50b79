// How many people have a recorded dose, refusal, failed visit, illness, isolation or test.
// $scenario: the scenario's name
// It counts people, each once, among those of the current run. `others` have records but are not
// in that run. Whoever later got a dose no longer counts as refused, not found or ineligible.
// `cases_by_symptoms` are the cases dated by their first symptoms, not their first contagious day.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run, run.label AS label, run.id_property AS key
WITH run, label, key,
     EXISTS { MATCH (book:FirefighterRecordBook {label: label, id_property: key})
              WHERE book.format > 2 } AS newer,
     COLLECT { MATCH (batch:FirefighterRecordBatch {label: label, id_property: key})
               WHERE batch.state = 'complete' RETURN batch.number } AS batches
CALL (run, label, key, batches) {
  CALL (run, label, key) {
    MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
    WITH part.first AS first, part.last AS last, part.ids AS ids
    CALL (label, key, first, last) {
      MATCH (record:FirefighterRecord {label: label, id_property: key})
      WHERE first <= record.ff_person <= last
      RETURN record
    }
    WITH record, ids
    WHERE record.ff_person IN ids AND record.ff_person =~ '[\\x{0}-\\x{D7FF}]*'
    RETURN record
    UNION ALL
    // Neo4j orders characters past U+D7FF in two ways, so an id with one is sought in every part.
    MATCH (record:FirefighterRecord {label: label, id_property: key})
    WHERE NOT record.ff_person =~ '[\\x{0}-\\x{D7FF}]*'
    CALL (run, record) {
      MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
      WHERE record.ff_person IN part.ids
      RETURN part
    }
    RETURN record
  }
  WITH record,
       [i IN range(0, size(record.ff_batches) - 1) WHERE record.ff_batches[i] IN batches] AS rows
  WHERE size(rows) > 0
  WITH [i IN rows | record.ff_outcomes[i]] AS outcomes,
       [i IN rows WHERE record.ff_outcomes[i] = 'case' | record.ff_dates[i]] AS contagious,
       [i IN rows WHERE record.ff_outcomes[i] = 'symptoms' | record.ff_dates[i]] AS symptoms,
       reduce(last = record.ff_dates[rows[0]], day IN [i IN rows | record.ff_dates[i]] |
              CASE WHEN day > last THEN day ELSE last END) AS day
  WITH day, outcomes, size(contagious + symptoms) > 0 AS ill,
       any(first IN symptoms WHERE all(other IN contagious WHERE first <= other)) AS by_symptoms,
       [outcome IN ['given', 'refused', 'not found'] WHERE outcome IN outcomes][0] AS visit
  RETURN {
    given: count(CASE visit WHEN 'given' THEN 1 END),
    refused: count(CASE visit WHEN 'refused' THEN 1 END),
    not_found: count(CASE visit WHEN 'not found' THEN 1 END),
    cases: count(CASE WHEN ill THEN 1 END),
    by_symptoms: count(CASE WHEN by_symptoms THEN 1 END),
    isolated: count(CASE WHEN 'isolated' IN outcomes THEN 1 END),
    negative: count(CASE WHEN 'negative' IN outcomes THEN 1 END),
    ineligible: count(CASE WHEN 'ineligible' IN outcomes AND NOT 'given' IN outcomes THEN 1 END),
    latest: max(day),
    people: count(*)
  } AS found
}
WITH CASE WHEN NOT newer THEN found END AS found, newer,
     COUNT { MATCH (record:FirefighterRecord {label: label, id_property: key})
             WHERE any(batch IN record.ff_batches WHERE batch IN batches) } AS everyone
RETURN found.given AS given, found.refused AS refused, found.not_found AS not_found,
       found.cases AS cases, found.latest AS latest, everyone - found.people AS others,
       CASE WHEN newer THEN 'The records are in a newer format. Upgrade ffalgo.' END AS note,
       found.isolated AS isolated, found.negative AS negative, found.ineligible AS ineligible,
       found.by_symptoms AS cases_by_symptoms
