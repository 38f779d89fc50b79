// Label people. An element id finds a node without any index, but may since have passed to
// another node, so the user's own key decides. A null removes an earlier run's value.
UNWIND range(0, size($ids) - 1) AS i
MATCH (person)
WHERE elementId(person) = $places[i]
WITH person, i
WHERE $label IN labels(person) AND person.{{id}} = $ids[i]
SET person.{{status}} = $status_names[$reasons[i]],
    person.{{reason}} = $reason_names[$reasons[i]],
    person.{{dose_step}} = $dose_steps[i],
    person.{{infected_step}} = $infected_steps[i],
    person.{{dose_date}} = $dates[$dose_steps[i]],
    person.{{infected_date}} = $dates[$infected_steps[i]],
    person.{{risk}} = $risks[i],
    person.{{run}} = $run
RETURN count(person) AS people
