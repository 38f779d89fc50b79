// The labels, relationship types and property names that the database knows.
CALL db.labels() YIELD label
WITH collect(label) AS labels
RETURN labels,
       COLLECT { CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType } AS types,
       COLLECT { CALL db.propertyKeys() YIELD propertyKey RETURN propertyKey } AS properties
