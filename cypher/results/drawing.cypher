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
WITH stored, i, contacts, stored.reasons[i] AS code, stored.risks[i] AS risk,
     nullIf(stored.dose_steps[i], -1) AS dose_step, nullIf(stored.infectors[i], -1) AS infector
// The risk decides, which changes only what format 1 stored.
WITH *, CASE WHEN risk IS NULL OR code = 0 THEN code WHEN risk >= 0.5 THEN 1
             WHEN code = 1 AND dose_step > 0 THEN 2
             WHEN code = 1 OR (code = 5 AND risk > 0) THEN 4 ELSE code END AS reason
ORDER BY i
RETURN stored.ids[i] AS id,
       ['source', 'contact', 'dose', 'vaccine-spread', 'shielded', 'unreachable', 'immune'][reason]
         AS reason,
       CASE WHEN reason <= 1 THEN nullIf(stored.infected_steps[i], -1) END AS infected_step,
       dose_step,
       CASE WHEN reason = 2 THEN dose_step
            WHEN reason > 1 THEN nullIf(stored.protected_steps[i], -1) END AS protected_step,
       CASE WHEN reason = 1 AND coalesce(stored.risks[infector] >= 0.5, true)
            THEN stored.ids[infector] END AS infector,
       risk, contacts, stored.contacts_left_out AS contacts_left_out
