// Stores the totals of pairs that an earlier file also had. They were read in this transaction.
UNWIND $pairs AS pair
MATCH ()-[r]->()
WHERE elementId(r) = pair.key
SET r += pair.properties
