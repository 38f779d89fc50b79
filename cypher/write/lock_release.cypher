// Give the lock back, unless another run has taken it over.
MATCH (lock:FirefighterLock {scenario: $scenario})
SET lock.touched_at = datetime.realtime()
WITH lock
WHERE lock.run = $run
DELETE lock
