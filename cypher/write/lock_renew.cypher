// Extend the lock; no row means that it is lost. This is also the fence: a transaction that has
// run it keeps the node locked, so nobody can take over before that transaction ends.
MATCH (lock:FirefighterLock {scenario: $scenario})
SET lock.touched_at = datetime.realtime()
WITH lock
WHERE lock.run = $run AND COUNT { (:FirefighterLock {scenario: $scenario}) } = 1
SET lock.expires_at = datetime.realtime() + duration({seconds: $seconds})
RETURN lock.run AS run
