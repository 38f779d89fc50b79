// Whom to vaccinate at which step.
// $scenario: the scenario's name
// $step (integer, optional): only this step
// `details` are the properties that the scenario shows, as [name, value] pairs and as they are now.
// `cost_if_missed` is how many more a certain run infects if this dose alone is not given.
// With targets or weights, `loss_if_missed` is the number of targets then lost, or their weight.
// `reserves` are those of the dose's step and `team`, in order.
// A `provisional` dose will be chosen anew.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
WITH run, coalesce(run.shown, []) AS shown
CALL (run, shown) {
  WITH run.dose_ids AS ids, run.dose_steps AS steps, run.dose_costs AS costs,
       run.dose_losses AS losses, run.dose_reasons AS reasons, run.dose_teams AS teams
  UNWIND range(0, size(ids) - 1) AS i
  RETURN ids[i] AS id, steps[i] AS step, null AS person, nullIf(costs[i], -1) AS cost,
         nullIf(losses[i], -1.0) AS loss, nullIf(reasons[i], '') AS reason, teams[i] AS team
  UNION ALL
  WITH * WHERE size(shown) > 0
  MATCH (run)-[dose:VACCINATES]->(person)
  WITH dose, person, person[run.id_property] AS id
  RETURN toStringOrNull(CASE WHEN id IS :: FLOAT THEN toInteger(id) ELSE id END) AS id,
         dose.step AS step, person, null AS cost, null AS loss, null AS reason, null AS team
}
WITH * WHERE $step IS NULL OR step = $step
WITH run, shown, step, id, head(collect(person)) AS person, max(cost) AS cost,
     max(loss) AS loss, max(reason) AS reason, max(team) AS team,
     count(*) > count(person) AS planned
WHERE planned
WITH run, shown, step, team,
     collect({id: id, person: person, cost: cost, loss: loss, reason: reason}) AS doses
WITH *, run.reserve_ids AS ids, run.reserve_steps AS steps, run.reserve_teams AS teams
WITH run, shown, step, team, doses,
     [k IN range(0, size(coalesce(ids, [])) - 1)
      WHERE steps[k] = step AND coalesce(teams[k] = team, true) | ids[k]] AS reserves
UNWIND doses AS dose
WITH *, dose.person[run.group_by] AS group
ORDER BY step, team, group, dose.id
RETURN step, coalesce(run.start_time, run.start_date) + (step - 1)
         * duration(coalesce('PT' + run.step_seconds + 'S', 'P' + run.step_days + 'D', 'P1D')) AS date,
       dose.id AS id, [name IN shown | [name, dose.person[name]]] AS details,
       dose.cost AS cost_if_missed, dose.reason AS dose_reason,
       CASE WHEN run.adaptive THEN step > 1 END AS provisional, nullIf(reserves, []) AS reserves,
       dose.loss AS loss_if_missed, team AS team
