// The format of these people's records, and how often what counts has changed.
MATCH (book:FirefighterRecordBook {label: $label, id_property: $id_property})
RETURN book.format AS format, book.epoch AS epoch
