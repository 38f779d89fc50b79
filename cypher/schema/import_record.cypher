// One record for each label and relationship type imported. Imports take turns by locking it.
CREATE CONSTRAINT firefighter_import IF NOT EXISTS
FOR (record:FirefighterImport) REQUIRE (record.label, record.relationship) IS UNIQUE
