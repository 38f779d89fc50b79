// Take a scenario's lock if it is free, expired, or held by a run known to be dead.
// The first SET waits for the holder's open transaction, so the test sees its last renewal.
MERGE (lock:FirefighterLock {scenario: $scenario})
SET lock.touched_at = datetime.realtime()
WITH lock, properties(lock) AS before
WHERE before.run IS NULL OR before.run IN [$run, $dead_run]
   OR before.expires_at < datetime.realtime()
SET lock += $holder, lock.run = $run, lock.started_at = datetime.realtime(),
    lock.expires_at = datetime.realtime() + duration({seconds: $seconds})
RETURN before.run AS run, before.started_at AS started_at, before.purpose AS purpose
