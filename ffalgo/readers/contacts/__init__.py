"""Stage 4: checked contacts and people."""
