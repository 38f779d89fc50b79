// The cases that came after each run, against the new cases that it forecast.
// $scenario: the scenario's name
// $run (integer, optional): only the run with this number
// By default it takes the last run for each start date. A row is a step, and counts from the run's
// start to `date`, the step's last day. Only the run's own people count, less its sources. The
// cases are those on record, and those that the current run found in a property.
// A run with dated cases forecasts cases by their first day of symptoms, from its step 1 on.
// Any other run forecasts infections. Whoever is infected at one step has their onset at the next,
// so its cases count from step 2. Earlier ones were unknown to the run: see `unknown_at_start`.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
// A run of an earlier release has a time zone only in its schedule's settings.
WITH scenario, run AS latest,
     coalesce(run.timezone, split(split(run.settings, '"timezone":"')[1], '"')[0]) AS zone
// Neo4j does not know these old names.
WITH scenario, latest,
     CASE zone WHEN 'EST' THEN '-05:00' WHEN 'MST' THEN '-07:00' WHEN 'HST' THEN '-10:00'
               WHEN 'ROC' THEN '+08:00' WHEN 'GMT+0', 'GMT-0', 'Factory' THEN 'UTC'
               WHEN 'localtime' THEN null ELSE zone END AS zone
WITH scenario, latest, CASE WHEN zone IS NULL THEN date() ELSE date({timezone: zone}) END AS now
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {state: 'complete'})
// Records have only days, so a run whose steps are not of whole days cannot be compared.
WHERE run.start_date IS NOT NULL AND run.step_seconds IS NULL AND run.curve IS NOT NULL
  AND ($run IS NULL OR run.number = $run)
WITH now, latest, run ORDER BY run.number DESC
WITH now, latest, run.start_date AS start, head(collect(run)) AS run
WITH now, latest, run, start, run.step_days AS days, run.label AS label, run.id_property AS key
WHERE NOT EXISTS { MATCH (book:FirefighterRecordBook {label: label, id_property: key})
                   WHERE book.format > 2 }
WITH now, latest, run, start, days, label, key,
     CASE WHEN run.total_mean IS NULL THEN 2 ELSE 1 END AS first_step,
     COLLECT { MATCH (batch:FirefighterRecordBatch {label: label, id_property: key})
               WHERE batch.state = 'complete' RETURN batch.number } AS batches
CALL (latest, run, start, days, label, key, batches, first_step) {
  CALL (latest, run, label, key, batches) {
    MATCH (record:FirefighterRecord {label: label, id_property: key})
    WHERE 'case' IN record.ff_outcomes OR 'symptoms' IN record.ff_outcomes
    UNWIND [i IN range(0, size(record.ff_batches) - 1)
            WHERE record.ff_outcomes[i] IN ['case', 'symptoms']
                  AND record.ff_batches[i] IN batches] AS i
    WITH record, i, record.ff_outcomes[i] = 'symptoms' AS by_symptoms
    WITH *, CASE WHEN by_symptoms THEN 0 ELSE coalesce(run.days_before_symptoms, 0) END AS later
    RETURN record.ff_person AS person, record.ff_dates[i] + duration({days: later}) AS day,
           by_symptoms
    UNION
    UNWIND range(0, coalesce(size(latest.case_ids), 0) - 1) AS i
    WITH latest.case_ids[i] AS person, latest.case_dates[i] AS day
    // The records have the last word on their own cases, which may have been undone since.
    WHERE NOT EXISTS {
      MATCH (record:FirefighterRecord {label: label, id_property: key, ff_person: person})
      WHERE 'case' IN record.ff_outcomes OR 'symptoms' IN record.ff_outcomes }
    RETURN person, day, latest.cases_by_symptoms AS by_symptoms
  }
  WITH person, min(day) AS onset, collect(CASE WHEN by_symptoms THEN day END) AS symptoms
  MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
  // Neo4j orders characters past U+D7FF in two ways, so an id with one is sought in every part.
  WHERE part.first <= person <= part.last OR NOT person =~ '[\\x{0}-\\x{D7FF}]*'
  WITH person, onset, symptoms, part, part.ids AS ids
  UNWIND [i IN range(0, size(ids) - 1) WHERE ids[i] = person] AS i
  WITH onset, symptoms, part.reasons[i] AS reason
  WHERE reason <> 0
  WITH duration.inDays(start, onset).days AS lead, onset IN symptoms AS by_symptoms
  WITH CASE WHEN lead < 0 THEN first_step - 1 ELSE lead / days + 1 END AS step, count(*) AS cases,
       count(CASE WHEN by_symptoms THEN 1 END) AS by_symptoms
  RETURN collect([step, cases, by_symptoms]) AS by_step, coalesce(max(step), 0) AS last_case
}
WITH now, run, start, days, first_step, by_step, last_case,
     coalesce(run.curve_mean, run.curve) AS curve,
     CASE WHEN now < start THEN 0
          ELSE duration.inDays(start, now).days / days + 1 END AS today
// Steps to come have no row, nor have those after both the forecast and the cases have ended.
WITH *, CASE WHEN first_step = 1 THEN size(run.total_mean) ELSE size(curve) + 1 END AS length
WITH *, CASE WHEN today > length THEN length ELSE today END AS last
UNWIND range(1, CASE WHEN last_case > last THEN last_case ELSE last END) AS step
WITH *, start + duration({days: step * days - 1}) AS date,
     [each IN by_step WHERE first_step <= each[0] <= step] AS so_far
WHERE first_step = 2 OR step <= length
RETURN run.number AS run, start AS start_date, step, date,
       reduce(sum = 0, entry IN so_far | sum + entry[1]) AS cases,
       coalesce(run.total_mean[step - 1], coalesce(curve[step - 1], curve[-1]) - run.sources)
         AS forecast,
       coalesce(run.total_low[step - 1],
                coalesce(run.curve_low[step - 1], run.curve_low[-1]) - run.sources) AS low,
       coalesce(run.total_high[step - 1],
                coalesce(run.curve_high[step - 1], run.curve_high[-1]) - run.sources) AS high,
       coalesce([each IN by_step WHERE each[0] = first_step - 1][0][1], 0) AS unknown_at_start,
       CASE WHEN first_step = 1 THEN
              CASE WHEN date >= now THEN 'This step is not over.'
                   WHEN date + duration({days: run.days_to_report}) > now
                     THEN 'Some cases of the last days may not be reported yet.' END
            WHEN run.settings =~ '(?s).*("incubation": ?(?!0[,}])|"uncertainty":[{]"disease":).*'
              THEN 'The forecast is of infections, and incubation delays their cases.'
            WHEN curve[0] > run.sources
              THEN 'The forecast also counts those who were infected, but not known, at the start.'
            WHEN date >= now THEN 'This step is not over.' END AS note,
       reduce(sum = 0, entry IN so_far | sum + entry[2]) AS cases_by_symptoms
ORDER BY start_date, step
