// Drop one of ffalgo's own constraints.
DROP CONSTRAINT {{name}} IF EXISTS
