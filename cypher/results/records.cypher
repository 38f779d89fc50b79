// Each recorded dose, refusal, failed visit, case, isolation and test, by person.
// $scenario: the scenario's name
// $person (optional): the person's id
// $limit (integer, optional): at most this many rows
// These are the records of everyone with the scenario's label and id property. A record that
// several batches hold has one row, with the first of them that stands. A case's `dated_by` says
// which day `date` is. `symptom_onset` repeats a first day of symptoms, for `ffalgo record`.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run.label AS label, run.id_property AS key
MATCH (book:FirefighterRecordBook {label: label, id_property: key})
WHERE book.format <= 2
CALL (label, key) {
  MATCH (batch:FirefighterRecordBatch {label: label, id_property: key, state: 'complete'})
  RETURN collect(batch.number) AS numbers, collect(batch.ff_origin) AS origins
}
CALL (label, key) {
  MATCH (record:FirefighterRecord {label: label, id_property: key})
  WHERE record.ff_person IS NOT NULL AND ($person IS NULL OR record.ff_person = toString($person))
  // This is the order of the index, so the server need not hold the rows to sort them.
  WITH record ORDER BY record.label, record.id_property, record.ff_person
  RETURN record
}
WITH record.ff_person AS id, record.ff_batches AS batches, record.ff_outcomes AS outcomes,
     record.ff_dates AS days, numbers, origins
WITH *, [i IN range(0, size(batches) - 1) WHERE batches[i] IN numbers] AS standing
UNWIND [i IN standing
        WHERE none(k IN standing WHERE k < i AND outcomes[k] = outcomes[i] AND days[k] = days[i])]
  AS row
WITH days[row] AS date, id, outcomes[row] AS outcome, batches[row] AS batch, numbers, origins
WITH date, id, outcome, batch,
     [i IN range(0, size(numbers) - 1) WHERE numbers[i] = batch | origins[i]][0] AS origin
LIMIT coalesce($limit, 1000000000)
RETURN id, CASE outcome WHEN 'symptoms' THEN 'case' ELSE outcome END AS outcome, date, batch, origin,
       CASE outcome WHEN 'symptoms' THEN 'first symptoms'
                    WHEN 'case' THEN 'first contagious day' END AS dated_by,
       CASE outcome WHEN 'symptoms' THEN date END AS symptom_onset
