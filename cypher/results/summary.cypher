// The current plan in figures: infections with it and without, doses, and how good it is.
// $scenario: the scenario's name
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
RETURN scenario.name AS scenario, run.id AS run, run.number AS number,
       run.finished_at AS finished_at, run.start_date AS start_date, run.step_days AS step_days,
       run.objective AS objective, run.model AS model, run.method AS method,
       run.status AS status, run.value AS value, run.bound AS bound, run.stopped AS stopped,
       run.people AS people, run.contacts AS contacts, run.sources AS sources,
       run.infected AS infected, run.saved AS saved, run.infected_without AS infected_without,
       run.averted AS averted, run.doses AS doses, run.budget AS budget,
       CASE WHEN run.has_targets THEN run.targets END AS targets,
       CASE WHEN run.has_targets THEN run.targets_lost END AS targets_lost,
       run.weighted AS weighted, run.uncertain AS estimated, run.mean_infected AS mean_infected,
       run.interval_low AS interval_low, run.interval_high AS interval_high,
       run.mean_infected + run.averted AS mean_infected_without, run.samples AS samples,
       run.wasted_doses AS wasted_doses, run.doses_added AS doses_added,
       run.doses_dropped AS doses_dropped, run.doses_moved AS doses_moved,
       run.assumptions AS assumptions, run.labels_mean AS labels_mean,
       scenario.checked_at AS checked_at, scenario.last_state AS last_state,
       scenario.last_error AS last_error
