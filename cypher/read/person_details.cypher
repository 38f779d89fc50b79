// The properties $shown of the people with these $ids, as [name, value] pairs.
MATCH (person:{{label}})
WHERE person.{{key}} IN $ids
RETURN person.{{key}} AS id, [name IN $shown | [name, person[name]]] AS details
