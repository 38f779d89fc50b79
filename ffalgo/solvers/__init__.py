"""The algorithms. Each takes a `Search` and offers it schedules and bounds."""
