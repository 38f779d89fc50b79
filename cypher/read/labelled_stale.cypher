// Everyone who carries the labels of another run. They may have lost their node label too, so
// this looks at all nodes, once.
MATCH (person)
WHERE person.{{run}} <> $run
// A row each, since rows are streamed and a list would have to fit in the server's memory.
RETURN elementId(person) AS place
