// Deletes up to $limit of one kind of node that holds these people's records.
MATCH (node:{{label}} {label: $label, id_property: $id_property})
WITH node LIMIT $limit
DELETE node
RETURN count(*) AS nodes
