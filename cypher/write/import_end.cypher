// Notes that an import has written everything.
MATCH (record:FirefighterImport {label: $label, relationship: $relationship})
SET record.unfinished = [token IN record.unfinished WHERE token <> $token]
