"""Results as figures and as files. This knows nothing of how they were computed."""
