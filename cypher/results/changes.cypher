// What changed between two runs: doses added, dropped and moved, and whose outcome differs.
// $scenario: the scenario's name
// $before (integer, optional): the earlier run's number; by default the last before the later run
// $after (integer, optional): the later run's number; by default the current run
// $limit (integer, optional): at most this many rows of each kind
// `total` counts all changes of the row's kind.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(later:FirefighterRun {state: 'complete'})
WHERE coalesce(later.number = $after, later.id = current)
MATCH (scenario)-[:HAS_RUN]->(earlier:FirefighterRun {state: 'complete'})
WHERE coalesce(earlier.number = $before, earlier.number < later.number)
WITH later, earlier ORDER BY earlier.number DESC LIMIT 1
WITH later, earlier, duration.inDays(later.start_date, earlier.start_date).days AS lead,
     [(earlier)-[:HAS_PART]->(part) | [part.first, part.last, part]] AS old_parts,
     [(later)-[:HAS_PART]->(part) | [part.first, part.last, part]] AS new_parts,
     // Neo4j orders characters past U+D7FF in two ways, so no range may begin with one in it.
     [''] + COLLECT {
       MATCH (later)-[:HAS_PART]->(part)
       WHERE part.number > 0 AND part.first =~ '[\\x{0}-\\x{D7FF}]*'
       RETURN part.first ORDER BY part.number
     } AS starts
// One range of ids at a time, so that the work never holds both runs whole.
UNWIND range(0, size(starts) - 1) AS number
WITH later, earlier, lead, old_parts, new_parts, starts[number] AS start, starts[number + 1] AS stop
WITH later, earlier, lead, start, stop,
     [old IN old_parts WHERE old[1] >= start AND coalesce(old[0] < stop, true) | old[2]] AS olds,
     [new IN new_parts WHERE new[1] >= start AND coalesce(new[0] < stop, true) | new[2]] AS news
WHERE NOT (size(olds + news) = 2 AND size(olds) = 1 AND olds[0].reasons = news[0].reasons
           AND olds[0].ids = news[0].ids
           AND all(step IN olds[0].dose_steps + news[0].dose_steps WHERE step < 0))
CALL (olds, news, start, stop) {
  UNWIND olds + news AS part
  WITH part IN news AS is_new, part.ids AS ids, part.reasons AS reasons, part.dose_steps AS steps
  UNWIND [i IN range(0, size(ids) - 1) WHERE ids[i] >= start AND coalesce(ids[i] < stop, true)] AS i
  WITH ids[i] AS id, is_new, reasons[i] AS reason, steps[i] AS step
  WITH id, max(CASE WHEN NOT is_new THEN reason END) AS was,
       max(CASE WHEN is_new THEN reason END) AS now,
       max(CASE WHEN NOT is_new AND step > 0 THEN step END) AS step_before,
       max(CASE WHEN is_new AND step > 0 THEN step END) AS step_after
  WHERE coalesce(was <> now, true) OR step_before IS NOT NULL OR step_after IS NOT NULL
  RETURN id, was, now, step_before, step_after
}
// With dates, yesterday's step 2 is today's step 1, and so is a dose that is overdue.
WITH id, was, now, step_before, step_after, later = earlier AS same,
     coalesce(1 + (lead + (step_before - 1) * earlier.step_days) / later.step_days, step_before)
       AS due
WHERE NOT same
UNWIND [CASE WHEN step_before IS NULL AND step_after IS NOT NULL THEN 0
             WHEN step_before IS NOT NULL AND step_after IS NULL THEN 1
             WHEN step_after <> CASE WHEN due < 1 THEN 1 ELSE due END THEN 2 END,
        CASE WHEN now = 0 AND coalesce(was, 1) <> 0 THEN 3
             WHEN now = 1 AND was > 1 THEN 4
             WHEN now > 1 AND was <= 1 THEN 5
             WHEN was IS NULL THEN 6
             WHEN now IS NULL THEN 7 END] AS kind
WITH kind, [id, was, now, step_before, step_after] AS person
WHERE kind IS NOT NULL
WITH kind, collect(person) AS people
UNWIND people[..coalesce($limit, size(people))] AS person
WITH kind, person, size(people) AS total,
     ['source', 'contact', 'dose', 'vaccine-spread', 'shielded', 'unreachable', 'immune'] AS names
ORDER BY kind, person[0]
RETURN ['dose added', 'dose dropped', 'dose moved', 'new case', 'now infected', 'now saved',
        'joined', 'left'][kind] AS change,
       person[0] AS id, names[person[1]] AS reason_before, names[person[2]] AS reason_after,
       person[3] AS dose_step_before, person[4] AS dose_step_after, total
