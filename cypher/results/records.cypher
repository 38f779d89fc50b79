// Each recorded dose, refusal, vain visit and case, by person.
// $scenario: the scenario's name
// $person (optional): the person's id
// $limit (integer, optional): at most this many rows
// These are the records of everyone with the scenario's label and id property.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run.label AS label, run.id_property AS key
MATCH (:FirefighterRecordBook {label: label, id_property: key, format: 1})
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
UNWIND range(0, size(record.ff_batches) - 1) AS i
WITH record.ff_dates[i] AS date, record.ff_person AS id, record.ff_outcomes[i] AS outcome,
     record.ff_batches[i] AS batch, numbers, origins
WHERE batch IN numbers
WITH date, id, outcome, batch,
     [i IN range(0, size(numbers) - 1) WHERE numbers[i] = batch | origins[i]][0] AS origin
LIMIT coalesce($limit, 1000000000)
RETURN id, outcome, date, batch, origin
