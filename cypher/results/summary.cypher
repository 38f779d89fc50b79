// The current plan in figures: infections with it and without, doses, and how good it is.
// $scenario: the scenario's name
// Under uncertainty counts are expected counts, and 9 in 10 outbreaks lie from `outbreak_low` to
// `outbreak_high`. `budget` is `most_doses_in_a_step`; the scenario's own is `budget_allowed`.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
// With too few sampled outbreaks the counts are null, and `cautions` says so.
// In format 1, an uncertain run counted the outbreak in which every contact transmits.
WITH scenario, run, run.uncertain AND run.format = 1 AS outdated,
     coalesce(run.mean_infected, run.infected) AS infected
CALL (run, outdated) {
  WITH * WHERE outdated
  MATCH (run)-[:HAS_PART]->(part:FirefighterPart)
  WITH part.risks AS risks, part.targets AS targets
  UNWIND range(0, size(risks) - 1) AS i
  RETURN sum(CASE WHEN targets[i] THEN risks[i] END) AS targets_at_risk,
         count(CASE WHEN risks[i] >= 0.5 THEN 1 END) AS likely
}
RETURN scenario.name AS scenario, run.id AS run, run.number AS number,
       run.finished_at AS finished_at, run.start_date AS start_date, run.step_days AS step_days,
       run.objective AS objective, run.model AS model, run.method AS method,
       run.status AS status, run.value AS value, run.bound AS bound, run.stopped AS stopped,
       run.people AS people, run.contacts AS contacts, run.sources AS sources,
       infected, run.people - infected AS saved,
       coalesce(run.mean_infected + run.averted, run.infected_without) AS infected_without,
       run.averted AS averted, run.doses AS doses, run.budget AS budget,
       CASE WHEN run.has_targets THEN run.targets END AS targets,
       CASE WHEN NOT run.has_targets THEN null
            WHEN outdated THEN targets_at_risk ELSE run.targets_lost END AS targets_lost,
       run.weighted AS weighted, run.uncertain AS estimated, run.mean_infected AS mean_infected,
       run.interval_low AS interval_low, run.interval_high AS interval_high,
       run.mean_infected + run.averted AS mean_infected_without, run.samples AS samples,
       run.wasted_doses AS wasted_doses, run.doses_added AS doses_added,
       run.doses_dropped AS doses_dropped, run.doses_moved AS doses_moved,
       run.assumptions AS assumptions, run.labels_mean AS labels_mean,
       scenario.checked_at AS checked_at, scenario.last_state AS last_state,
       scenario.last_error AS last_error,
       coalesce(run.outbreak_low, toInteger(run.curve_low[-1])) AS outbreak_low,
       coalesce(run.outbreak_high, toInteger(run.curve_high[-1])) AS outbreak_high,
       CASE WHEN outdated THEN likely ELSE run.likely_infected END AS likely_infected,
       run.budget_by_step AS budget_allowed, run.budget AS most_doses_in_a_step,
       run.doses_given AS doses_given,
       CASE WHEN run.status = 'optimal'
            THEN 'if these are all the contacts, each one transmits and every dose works'
       END AS proven_best,
       run.advice AS advice, run.left_out AS left_out,
       run.infected_on_all_pairs AS infected_on_all_pairs, run.fragile AS fragile,
       run.weak_points AS weak_points, run.todays_list AS todays_list,
       run.gain_over_warm_start AS gain_over_warm_start, run.stock AS stock,
       run.doses_recorded AS doses_recorded, run.adaptive AS adaptive,
       run.doses_today AS doses_today, run.expected_doses AS expected_doses, run.shown AS shown,
       run.group_by AS group_by,
       CASE WHEN outdated
            THEN 'An earlier ffalgo wrote the labels on people. The saved queries go by the ' +
                 'risks in their place, and the next run corrects them.'
       END AS note,
       run.doses_recorded_today AS doses_recorded_today, run.total_weight AS total_weight,
       run.weight_lost AS weight_lost, run.cautions AS cautions,
       run.outbreak_model AS outbreak_model, run.outbreak_model_reason AS outbreak_model_reason,
       // A run of an earlier release has a time zone only in its schedule's settings.
       coalesce(run.timezone, split(split(run.settings, '"timezone":"')[1], '"')[0]) AS timezone,
       run.start_time AS start_time, run.step_seconds AS step_seconds, run.must_save AS must_save,
       run.must_save_lost AS must_save_lost, run.words AS words, run.words_kept AS words_kept,
       run.team_names AS teams, run.supply_notes AS supply_notes,
       run.priority_cost AS priority_cost, run.teams_cost AS teams_cost
