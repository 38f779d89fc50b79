// The batches whose entries are to go. An unfinished one joins them if it is $number, or if its
// writer has been silent for an hour.
MATCH (book:FirefighterRecordBook {label: $label, id_property: $id_property})
SET book.lock = true
REMOVE book.lock
WITH book
MATCH (batch:FirefighterRecordBatch {label: $label, id_property: $id_property})
WHERE batch.state = 'dropping' OR (batch.state = 'writing' AND
      (batch.number = $number OR batch.checked_at < datetime() - duration('PT1H')))
SET batch.state = 'dropping'
RETURN collect(batch.number) AS numbers
