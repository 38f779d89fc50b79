// Gives a property the name that the bulk importer could not take.
MATCH ()-[r]->() WHERE r.{{stand_in}} IS NOT NULL
CALL (r) { SET r.{{name}} = r.{{stand_in}} REMOVE r.{{stand_in}} } IN TRANSACTIONS OF 10000 ROWS
