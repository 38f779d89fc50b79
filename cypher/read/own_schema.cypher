// Counts the indexes that a new database would lack after an import of people with this label.
// Each constraint that Community allows has an index.
SHOW INDEXES YIELD type, labelsOrTypes, properties, owningConstraint
WHERE type <> 'LOOKUP' AND NOT coalesce(
  owningConstraint = 'firefighter_import'
  OR (owningConstraint STARTS WITH 'constraint_' AND labelsOrTypes = [$label] AND properties = ['id']),
  false)
RETURN count(*) AS indexes
