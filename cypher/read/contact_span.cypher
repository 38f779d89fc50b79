// The earliest and latest of the contacts' times, and how many contacts have none. A property may
// hold one time or a list of them. Dates come as ISO text, and numbers as they are.
MATCH (:{{label}})-[r:{{relationships}}]-()
UNWIND coalesce(r.{{property}}, [null]) AS value
WITH CASE WHEN value IS :: INTEGER | FLOAT THEN CASE WHEN NOT isNaN(value) THEN value END
          ELSE toStringOrNull(value) END AS time
RETURN min(time) AS first, max(time) AS last, count(*) - count(time) AS undated
