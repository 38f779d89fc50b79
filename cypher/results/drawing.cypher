// The people whom the dashboard draws: the outbreak and its firebreak, with their contacts.
// $scenario: the scenario's name
// A contact is listed once. `contacts_left_out` counts those among these people that are not.
MATCH (scenario:FirefighterScenario {name: $scenario})
WITH scenario, scenario.current_run AS current
MATCH (scenario)-[:HAS_RUN]->(run:FirefighterRun {id: current})
MATCH (run)-[:HAS_DRAWING]->(drawing:FirefighterDrawing)
WITH properties(drawing) AS stored
CALL (stored) {
  WITH stored.ids AS ids, stored.tails AS tails, stored.heads AS heads
  // Each person once with no contact, so that those who have none get a row.
  UNWIND [i IN range(0, size(ids) - 1) | [i, null]]
         + [k IN range(0, size(tails) - 1) | [tails[k], ids[heads[k]]]] AS pair
  RETURN pair[0] AS i, collect(pair[1]) AS contacts
}
WITH stored, i, contacts ORDER BY i
RETURN stored.ids[i] AS id,
       ['source', 'contact', 'dose', 'vaccine-spread', 'shielded', 'unreachable', 'immune']
         [stored.reasons[i]] AS reason,
       nullIf(stored.infected_steps[i], -1) AS infected_step,
       nullIf(stored.dose_steps[i], -1) AS dose_step,
       nullIf(stored.protected_steps[i], -1) AS protected_step,
       stored.ids[nullIf(stored.infectors[i], -1)] AS infector, stored.risks[i] AS risk, contacts,
       stored.contacts_left_out AS contacts_left_out
