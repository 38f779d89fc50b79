// Gives a property the name that the bulk importer could not take.
MATCH (p) WHERE p.{{stand_in}} IS NOT NULL
CALL (p) { SET p.{{name}} = p.{{stand_in}} REMOVE p.{{stand_in}} } IN TRANSACTIONS OF 10000 ROWS
