// Saved and infected by any property of people, the group with most infections first.
// $scenario: the scenario's name
// $property: the property to group by, such as ward or age
// $band (number, optional): group numbers in bands this wide, each named by its lower end
// $limit (integer, optional): at most this many rows
// Under uncertainty both are expected counts.
// This counts people's own properties. While a run rewrites them, it gives one row with a note.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH current, run.label AS label, run.uncertain AS uncertain, 'ff_' + $scenario + '_' AS prefix,
     scenario.epoch AS epoch, scenario.publishing IS NULL AND scenario.current_run = current AS calm
CALL (current, label, uncertain, prefix, calm) {
  WITH * WHERE calm
  MATCH (person:$(label))
  WHERE person[prefix + 'run'] = current
  WITH person[$property] AS value, person[prefix + 'reason'] AS reason,
       person[prefix + 'risk'] AS risk, person[prefix + 'dose_step'] AS dose_step, uncertain
  WITH CASE WHEN $band > 0 AND value IS :: INTEGER | FLOAT
            THEN round(floor(round(1.0 * value / $band, 9)) * $band, 9) ELSE value END AS group,
       uncertain, count(*) AS people, sum(risk) AS risks,
       count(CASE WHEN reason IN ['source', 'contact'] THEN 1 END) AS infected,
       count(dose_step) AS doses
  ORDER BY risks DESC, infected DESC, people DESC, group
  LIMIT coalesce($limit, 1000000000)
  RETURN collect({group: group, people: people, doses: doses,
                  infected: CASE WHEN uncertain THEN risks ELSE infected END,
                  expected: CASE WHEN uncertain THEN risks END}) AS counted
}
// Reads are no snapshots: the count holds only if no publishing began meanwhile.
MATCH (afterwards:FirefighterScenario {name: $scenario})
UNWIND CASE WHEN calm AND afterwards.epoch = epoch THEN counted
            ELSE [{note: 'Publishing is under way, or was cut off. Ask again after the run.'}]
       END AS row
RETURN row.group AS group, row.people AS people, row.infected AS infected,
       row.people - row.infected AS saved, row.doses AS doses,
       row.expected AS expected_infected, row.note AS note
