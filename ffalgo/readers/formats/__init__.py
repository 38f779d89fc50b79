"""Stage 2: each file format, as a table or as lists of nodes and edges."""
