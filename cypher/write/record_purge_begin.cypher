// Tells readers and writers under way that the records are changing.
MATCH (book:FirefighterRecordBook {label: $label, id_property: $id_property})
SET book.epoch = book.epoch + 1
