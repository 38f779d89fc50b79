// One day's list for the field: its doses, then its reserves, with an `outcome` to fill in.
// $scenario: the scenario's name
// $step (integer, optional): the step of the list; by default 1
// `details` are the properties that the scenario shows, as [name, value] pairs and as they are now.
// `recorded` is what is known of the person already. `ffalgo record` takes the list once filled in.
// With teams, each `team` has its own doses and reserves.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run, coalesce($step, 1) AS step, coalesce(run.shown, []) AS shown, run.label AS label,
     run.id_property AS key, run.dose_ids AS dosed, run.dose_steps AS dose_steps,
     run.dose_costs AS costs, run.dose_losses AS losses, run.dose_reasons AS dose_reasons,
     coalesce(run.reserve_ids, []) AS reserves, run.reserve_steps AS reserve_steps,
     run.reserve_reasons AS reserve_reasons, run.dose_teams AS dose_teams,
     run.reserve_teams AS reserve_teams
WITH *, [k IN range(0, size(reserves) - 1) WHERE reserve_steps[k] = step] AS places
WITH run, step, shown, label, key,
     [i IN range(0, size(dosed) - 1) WHERE dose_steps[i] = step
      | {id: dosed[i], rank: 0, reason: nullIf(dose_reasons[i], ''), cost: nullIf(costs[i], -1),
         loss: nullIf(losses[i], -1.0), team: dose_teams[i]}]
     + [k IN range(0, size(places) - 1)
        | {id: reserves[places[k]], reason: nullIf(reserve_reasons[places[k]], ''),
           rank: size([j IN places[..k + 1]
                       WHERE coalesce(reserve_teams[j] = reserve_teams[places[k]], true)]),
           team: reserve_teams[places[k]]}]
       AS entries,
     COLLECT { MATCH (batch:FirefighterRecordBatch {label: label, id_property: key})
               WHERE batch.state = 'complete' RETURN batch.number } AS batches
CALL (entries, shown, label, key) {
  UNWIND entries AS entry
  RETURN entry.id AS id, entry, null AS person
  UNION ALL
  WITH [entry IN entries | entry.id] AS ids WHERE size(shown) > 0
  MATCH (person:$(label))
  WITH ids, person, person[key] AS id
  WITH ids, person, toStringOrNull(CASE WHEN id IS :: FLOAT THEN toInteger(id) ELSE id END) AS id
  WHERE id IN ids
  RETURN id, null AS entry, person
}
WITH run, step, shown, label, key, batches, id, head(collect(entry)) AS entry,
     head(collect(person)) AS person
OPTIONAL MATCH (record:FirefighterRecord {label: label, id_property: key, ff_person: id})
WITH *, [i IN range(0, size(coalesce(record.ff_batches, [])) - 1)
         WHERE record.ff_batches[i] IN batches
         | CASE record.ff_outcomes[i] WHEN 'symptoms' THEN 'case with first symptoms'
                                      WHEN 'negative' THEN 'negative test'
                                      ELSE record.ff_outcomes[i] END
           + ' on ' + toString(record.ff_dates[i])] AS held,
     person[run.group_by] AS group
// Several batches can hold one record.
WITH *, [i IN range(0, size(held) - 1) WHERE NOT held[i] IN held[..i] | held[i]] AS facts
ORDER BY entry.team, entry.rank, group, id
RETURN step, coalesce(run.start_time, run.start_date) + (step - 1)
         * duration(coalesce('PT' + run.step_seconds + 'S', 'P' + run.step_days + 'D', 'P1D')) AS date,
       id, [name IN shown | [name, person[name]]] AS details,
       CASE WHEN run.adaptive AND step > 1 THEN 'provisional ' ELSE '' END
         + CASE entry.rank WHEN 0 THEN 'dose' ELSE 'reserve ' + entry.rank END AS role,
       coalesce(entry.reason, 'Without it, ' +
         CASE WHEN entry.loss IS NULL THEN entry.cost + ' more infected.'
              WHEN run.weighted THEN 'a weight of ' + round(entry.loss, 3) + ' more is lost.'
              ELSE 'targets lost: ' + toInteger(entry.loss) + ' more.' END) AS dose_reason,
       reduce(text = facts[0], fact IN facts[1..] | text + '; ' + fact) AS recorded,
       null AS outcome, entry.team AS team
