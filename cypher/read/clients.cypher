// How many clients are connected, this one included.
CALL dbms.listConnections() YIELD connectionId
RETURN count(*) AS clients
