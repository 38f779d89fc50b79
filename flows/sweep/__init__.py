"""The parts of a sweep: its grid, and the workers that plan its cells."""
