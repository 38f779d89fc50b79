// Leave no trace once the last scenario has gone.
DROP CONSTRAINT ffalgo_lock IF EXISTS
