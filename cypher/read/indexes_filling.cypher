// Those of the named indexes that queries cannot use yet.
SHOW INDEXES YIELD name, state
WHERE name IN $names AND state = 'POPULATING'
RETURN name
