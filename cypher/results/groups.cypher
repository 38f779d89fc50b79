// Saved and infected by any property of people, the group with most infections first.
// $scenario: the scenario's name
// $property: the property to group by, such as ward or age
// $band (number, optional): group numbers in bands this wide, each named by its lower end
// $limit (integer, optional): at most this many rows
// In bands, a text such as "34" or "90+" counts as its number.
// Under uncertainty both are expected counts.
// This counts people's own properties. While a run rewrites them, it gives one row with a note.
// An earlier run's outcomes are grouped by the values that people have now.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run, current, run.label AS label, run.id_property AS key, 'ff_' + $scenario + '_' AS prefix,
     scenario.epoch AS epoch, scenario.publishing IS NULL AS calm,
     scenario.current_run <> current AS earlier
CALL (run, current, label, key, prefix, calm, earlier) {
  CALL (run, current, label, key, prefix, calm, earlier) {
    WITH * WHERE calm AND NOT earlier
    MATCH (person:$(label))
    WHERE person[prefix + 'run'] = current
    RETURN person[$property] AS value, person[prefix + 'reason'] IN ['source', 'contact'] AS ill,
           person[prefix + 'risk'] AS risk, person[prefix + 'dose_step'] AS dose_step
    UNION ALL
    WITH * WHERE earlier
    CALL (run, label, key) {
      MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
      WITH part.ids AS ids, part.reasons AS reasons, part.risks AS risks, part.dose_steps AS steps
      UNWIND range(0, size(ids) - 1) AS i
      RETURN ids[i] AS id, null AS value, reasons[i] AS code, risks[i] AS risk, steps[i] AS step
      UNION ALL
      MATCH (person:$(label))
      WITH person[key] AS id, person[$property] AS value
      RETURN toStringOrNull(CASE WHEN id IS :: FLOAT THEN toInteger(id) ELSE id END) AS id, value,
             null AS code, null AS risk, null AS step
    }
    WITH id, max(value) AS value, max(code) AS code, max(risk) AS risk, max(step) AS step
    WHERE code IS NOT NULL
    RETURN value, code <= 1 AS ill, risk, nullIf(step, -1) AS dose_step
  }
  WITH *, CASE WHEN value IS :: INTEGER | FLOAT THEN value
               WHEN value IS :: STRING NOT NULL AND value =~ '[0-9]+([.][0-9]+)? ?[+]?'
                 THEN toFloat(trim(replace(value, '+', ''))) END AS number
  WITH CASE WHEN $band > 0 AND number IS NOT NULL
            THEN round(floor(round(1.0 * number / $band, 9)) * $band, 9) ELSE value END AS group,
       run.uncertain AS uncertain, count(*) AS people, sum(risk) AS risks,
       count(CASE WHEN ill THEN 1 END) AS infected, count(dose_step) AS doses
  ORDER BY risks DESC, infected DESC, people DESC, group
  LIMIT coalesce($limit, 1000000000)
  RETURN collect({group: group, people: people, doses: doses,
                  infected: CASE WHEN uncertain THEN risks ELSE infected END,
                  expected: CASE WHEN uncertain THEN risks END}) AS counted
}
// Reads are no snapshots: the count holds only if no publishing began meanwhile.
MATCH (afterwards:FirefighterScenario {name: $scenario})
UNWIND CASE WHEN earlier OR (calm AND afterwards.epoch = epoch) THEN counted
            ELSE [{note: 'Publishing is under way, or was cut off. Ask again after the run.'}]
       END AS row
RETURN row.group AS group, row.people AS people, row.infected AS infected,
       row.people - row.infected AS saved, row.doses AS doses,
       row.expected AS expected_infected, row.note AS note
