// Makes a batch cease to count. A sweep then deletes its entries.
MATCH (book:FirefighterRecordBook {label: $label, id_property: $id_property})
SET book.epoch = book.epoch + 1
WITH book
MATCH (batch:FirefighterRecordBatch {label: $label, id_property: $id_property, number: $number})
SET batch.state = 'dropping', batch.undone_at = coalesce(batch.undone_at, datetime())
