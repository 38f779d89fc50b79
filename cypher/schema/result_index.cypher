// Find people by one of the properties that runs write on them.
CREATE INDEX {{name}} IF NOT EXISTS FOR (person:{{label}}) ON (person.{{property}})
