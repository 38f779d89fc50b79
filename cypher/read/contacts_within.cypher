// For imported pairs: the number and total seconds of the contacts that start from $low and before
// $high. An unknown duration is stored as NaN, which fails the comparison with 0.
UNWIND $keys AS key
MATCH ()-[r]->()
WHERE id(r) = key
WITH key, r.times AS times, r.counts AS counts, r.durations AS durations
WHERE times IS NOT NULL
WITH key, counts, durations,
     [i IN range(0, size(times) - 1) WHERE $low <= times[i] < $high] AS inside
WITH key, counts, inside, [i IN inside WHERE durations[i] >= 0 | durations[i]] AS known
RETURN collect(key) AS keys,
       collect(reduce(total = 0, i IN inside | total + coalesce(counts[i], 1))) AS count,
       collect(CASE known WHEN [] THEN NaN ELSE reduce(total = 0.0, d IN known | total + d) END)
         AS duration
