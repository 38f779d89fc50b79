// Take a scenario's properties off people, and nothing else.
UNWIND $places AS place
MATCH (person)
WHERE elementId(person) = place
REMOVE person.{{status}}, person.{{reason}}, person.{{dose_step}}, person.{{infected_step}},
       person.{{dose_date}}, person.{{infected_date}}, person.{{risk}}, person.{{run}}
