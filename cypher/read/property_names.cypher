// Every property that some node with a label has. A sample would miss the few who are cases.
MATCH (n:{{label}})
UNWIND keys(n) AS name
RETURN name, count(*) AS count
ORDER BY count DESC, name
