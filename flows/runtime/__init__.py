"""What flows run on: a Prefect server, and tasks that keep people's ids out of it."""
