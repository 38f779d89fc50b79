// One lock a scenario, however many runs ask for it at once.
CREATE CONSTRAINT firefighter_lock IF NOT EXISTS
FOR (lock:FirefighterLock) REQUIRE lock.scenario IS UNIQUE
