// A batch that was undone stays in the list. One that never counted goes.
MATCH (book:FirefighterRecordBook {label: $label, id_property: $id_property})
SET book.lock = true
REMOVE book.lock
WITH book
MATCH (batch:FirefighterRecordBatch {label: $label, id_property: $id_property})
WHERE batch.number IN $numbers
SET batch.state = 'undone'
WITH batch
WHERE batch.finished_at IS NULL
DELETE batch
