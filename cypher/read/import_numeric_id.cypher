// Whether any person's id is a number. An imported "7" would become a second person beside 7.
RETURN EXISTS { MATCH (p:{{label}}) WHERE p.id > -Infinity } AS found
