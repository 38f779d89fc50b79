"""Stage 3: what each column of a table means, and its values."""
