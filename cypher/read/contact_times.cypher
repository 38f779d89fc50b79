// For imported pairs: each contact that starts from $low and before $high, with its pair's key.
// An unknown duration is NaN, because collect() would drop a null.
UNWIND $keys AS key
MATCH ()-[r]->()
WHERE id(r) = key
WITH key, r.times AS times, r.durations AS durations
WHERE times IS NOT NULL
UNWIND range(0, size(times) - 1) AS i
WITH key, times[i] AS time, coalesce(durations[i], NaN) AS duration
WHERE $low <= time < $high
RETURN collect(key) AS keys, collect(time) AS times, collect(duration) AS durations
