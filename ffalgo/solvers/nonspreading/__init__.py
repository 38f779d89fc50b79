"""Solvers for the non-spreading model, where doses form a cut over time."""
