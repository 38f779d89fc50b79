// Adds a batch's entries for some people: rows of [id, outcomes, dates]. It is safe to repeat.
MATCH (book:FirefighterRecordBook {label: $label, id_property: $id_property})
SET book.lock = true
REMOVE book.lock
WITH book
MATCH (batch:FirefighterRecordBatch {label: $label, id_property: $id_property, number: $number})
WHERE batch.state = 'writing'
SET batch.checked_at = datetime()
WITH count(*) AS open
WHERE open > 0
UNWIND $rows AS row
MERGE (record:FirefighterRecord {label: $label, id_property: $id_property, ff_person: row[0]})
  ON CREATE SET record.ff_batches = [], record.ff_outcomes = [], record.ff_dates = []
WITH record, row
WHERE NOT $number IN record.ff_batches
SET record.ff_batches = record.ff_batches + [outcome IN row[1] | $number],
    record.ff_outcomes = record.ff_outcomes + row[1],
    record.ff_dates = record.ff_dates + [day IN row[2] | date(day)]
