// What changed between two runs: doses added, given, dropped and moved, and whose fate differs.
// $scenario: the scenario's name
// $before (integer, optional): the earlier run's number; by default the last before the later run
// $after (integer, optional): the later run's number; by default the current run
// $limit (integer, optional): at most this many rows of each kind
// `total` counts all changes of the row's kind. A moved dose has both its steps as the later run
// numbers them. Under uncertainty, infected means a risk of a half or more.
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
           AND none(run IN [earlier, later] WHERE run.uncertain AND run.format = 1)
           AND all(step IN olds[0].dose_steps + news[0].dose_steps WHERE step < 0))
CALL (olds, news, start, stop) {
  UNWIND olds + news AS part
  WITH part IN news AS is_new, part.ids AS ids, part.reasons AS reasons, part.dose_steps AS steps,
       part.risks AS risks, coalesce(part.infected_after_dose, []) AS after_dose
  UNWIND [i IN range(0, size(ids) - 1) WHERE ids[i] >= start AND coalesce(ids[i] < stop, true)] AS i
  WITH ids[i] AS id, is_new, reasons[i] AS code, steps[i] AS step, risks[i] AS risk,
       is_new AND (reasons[i] = 6 OR (reasons[i] <= 1 AND ids[i] IN after_dose)) AS protected
  // The risk decides, which changes only what format 1 stored.
  WITH id, is_new, step, risk, protected,
       CASE WHEN risk IS NULL OR code = 0 THEN code WHEN risk >= 0.5 THEN 1
            WHEN code = 1 AND step > 0 THEN 2
            WHEN code = 1 OR (code = 5 AND risk > 0) THEN 4 ELSE code END AS reason
  WITH id, max(CASE WHEN NOT is_new THEN reason END) AS was,
       max(CASE WHEN is_new THEN reason END) AS now,
       max(CASE WHEN NOT is_new AND step > 0 THEN step END) AS step_before,
       max(CASE WHEN is_new AND step > 0 THEN step END) AS step_after,
       max(CASE WHEN NOT is_new THEN risk END) AS risk_before,
       max(CASE WHEN is_new THEN risk END) AS risk_after, max(protected) AS given
  WHERE coalesce(was <> now, true) OR step_before IS NOT NULL OR step_after IS NOT NULL
  RETURN id, was, now, step_before, step_after, risk_before, risk_after, given
}
// With dates, yesterday's step 2 is today's step 1, and so is a dose that is overdue.
WITH id, was, now, step_before, step_after, risk_before, risk_after, given, earlier, later,
     coalesce(1 + (earlier.start_time.epochSeconds - later.start_time.epochSeconds
                   + (step_before - 1) * earlier.step_seconds) / later.step_seconds,
              1 + (lead + (step_before - 1) * earlier.step_days) / later.step_days, step_before)
       AS counted_anew
WHERE later <> earlier
WITH *, CASE WHEN counted_anew < 1 THEN 1 ELSE counted_anew END AS due
UNWIND [CASE WHEN step_before IS NULL AND step_after IS NOT NULL THEN 0
             WHEN step_before IS NOT NULL AND step_after IS NULL
               THEN CASE WHEN given THEN 1 ELSE 2 END
             WHEN step_after <> due THEN 3 END,
        CASE WHEN was = 0 AND now > 0 THEN 5 END,
        CASE WHEN now = 0 AND coalesce(was, 1) <> 0 THEN 4
             WHEN now = 1 AND was > 1 THEN 6
             WHEN now > 1 AND was <= 1 THEN 7
             WHEN was IS NULL THEN 8
             WHEN now IS NULL THEN 9 END] AS kind
WITH earlier, later, kind, [id, was, now, step_before, step_after, due, risk_before, risk_after]
       AS person
WHERE kind IS NOT NULL
WITH earlier, later, kind, collect(person) AS people
UNWIND people[..coalesce($limit, size(people))] AS person
WITH earlier, later, kind, person, size(people) AS total,
     ['source', 'contact', 'dose', 'vaccine-spread', 'shielded', 'unreachable', 'immune'] AS names
ORDER BY kind, person[0]
RETURN ['dose added', 'dose given', 'dose dropped', 'dose moved', 'new case', 'no longer a case',
        'now infected', 'now saved', 'joined', 'left'][kind] AS change,
       person[0] AS id, names[person[1]] AS reason_before, names[person[2]] AS reason_after,
       CASE kind WHEN 3 THEN person[5] ELSE person[3] END AS dose_step_before,
       person[4] AS dose_step_after, total,
       CASE WHEN person[3] IS NOT NULL
            THEN coalesce(earlier.start_time, earlier.start_date) + (person[3] - 1)
              * duration(coalesce('PT' + earlier.step_seconds + 'S', 'P' + earlier.step_days + 'D', 'P1D'))
       END AS dose_date_before,
       CASE WHEN person[4] IS NOT NULL
            THEN coalesce(later.start_time, later.start_date) + (person[4] - 1)
              * duration(coalesce('PT' + later.step_seconds + 'S', 'P' + later.step_days + 'D', 'P1D'))
       END AS dose_date_after,
       person[6] AS risk_before, person[7] AS risk_after
