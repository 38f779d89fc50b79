// One node holds all that is recorded of a person.
CREATE CONSTRAINT firefighter_record IF NOT EXISTS
FOR (record:FirefighterRecord)
REQUIRE (record.label, record.id_property, record.ff_person) IS UNIQUE
