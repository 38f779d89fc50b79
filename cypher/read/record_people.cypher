// Everyone's entries, also those of batches that do not count. The rows stream, so the server
// holds none of them.
MATCH (record:FirefighterRecord {label: $label, id_property: $id_property})
RETURN record.ff_person AS person, record.ff_batches AS batches, record.ff_outcomes AS outcomes,
       [day IN record.ff_dates | toString(day)] AS days
