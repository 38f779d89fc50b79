// Who holds a scenario's lock, by the server's clock.
MATCH (lock:FirefighterLock {scenario: $scenario})
RETURN lock.run AS run, lock.machine AS machine, lock.pid AS pid, lock.born AS born,
       lock.started_at AS started_at, lock.expires_at < datetime.realtime() AS expired
