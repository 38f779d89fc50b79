// One property of the given relationships, where it is set, converted as in node_values.cypher.
UNWIND $keys AS key
MATCH ()-[r]->()
WHERE id(r) = key
WITH key, r.{{property}} AS value
WHERE value IS NOT NULL
RETURN collect(key) AS keys,
       collect(CASE
         WHEN value IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN toString(value)
         WHEN value IS :: DURATION
           THEN (value.months * 30.436875 + value.days) * 86400 + value.milliseconds / 1000.0
         ELSE value
       END) AS values
