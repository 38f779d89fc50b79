// Imported people are found by id, which this keeps unique and indexed.
CREATE CONSTRAINT IF NOT EXISTS
FOR (p:{{label}}) REQUIRE p.id IS UNIQUE
