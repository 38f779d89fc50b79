// Wait until queries can use an index.
CALL db.awaitIndex($name, 900)
