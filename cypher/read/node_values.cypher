// One property of the given nodes, where it is set. Dates come as ISO text and durations as
// seconds, which the driver unpacks many times faster than its own temporal types.
UNWIND $keys AS key
MATCH (n)
WHERE id(n) = key
WITH key, n.{{property}} AS value
WHERE value IS NOT NULL
RETURN collect(key) AS keys,
       collect(CASE
         WHEN value IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN toString(value)
         WHEN value IS :: DURATION
           THEN (value.months * 30.436875 + value.days) * 86400 + value.milliseconds / 1000.0
         ELSE value
       END) AS values
