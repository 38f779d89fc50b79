// Everyone who carries any of a scenario's properties.
MATCH (person)
WHERE coalesce(person.{{run}}, person.{{status}}, person.{{reason}}, person.{{dose_step}},
               person.{{infected_step}}, person.{{dose_date}}, person.{{infected_date}},
               person.{{risk}}) IS NOT NULL
// A row each, since rows are streamed and a list would have to fit in the server's memory.
RETURN elementId(person) AS place
