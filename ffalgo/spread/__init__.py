"""Playing an outbreak forward. This knows no solver."""
