// The current plan in figures: infections with it and without, doses, and how good it is.
// $scenario: the scenario's name
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
RETURN scenario.name AS scenario, run.id AS run, run.finished_at AS finished_at,
       run.objective AS objective, run.model AS model, run.method AS method,
       run.status AS status, run.value AS value, run.bound AS bound,
       run.people AS people, run.contacts AS contacts, run.sources AS sources,
       run.infected AS infected, run.saved AS saved, run.infected_without AS infected_without,
       run.averted AS averted, run.doses AS doses, run.budget AS budget,
       scenario.last_state AS last_state, scenario.last_error AS last_error
