// Takes these batches' entries from up to $limit people, and deletes the nodes left empty.
MATCH (book:FirefighterRecordBook {label: $label, id_property: $id_property})
SET book.lock = true
REMOVE book.lock
WITH book
MATCH (record:FirefighterRecord {label: $label, id_property: $id_property})
WHERE any(number IN record.ff_batches WHERE number IN $numbers)
WITH record LIMIT $limit
WITH record, record.ff_batches AS batches, record.ff_outcomes AS outcomes, record.ff_dates AS days
WITH record, batches, outcomes, days,
     [i IN range(0, size(batches) - 1) WHERE NOT batches[i] IN $numbers] AS kept
SET record.ff_batches = [i IN kept | batches[i]], record.ff_outcomes = [i IN kept | outcomes[i]],
    record.ff_dates = [i IN kept | days[i]]
FOREACH (empty IN CASE size(kept) WHEN 0 THEN [record] ELSE [] END | DELETE empty)
RETURN count(*) AS nodes
