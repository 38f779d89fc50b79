// Everyone who carries the labels of another run. They may have lost their node label too, so
// this looks at all nodes, once.
MATCH (person)
WHERE person.{{run}} <> $run
RETURN collect(elementId(person)) AS places
