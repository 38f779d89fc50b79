// Leave no trace once the last scenario has gone.
DROP CONSTRAINT firefighter_lock IF EXISTS
