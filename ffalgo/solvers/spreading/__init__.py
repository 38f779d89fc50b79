"""Solvers for problems where each dose covers a fixed set: the spreading model, and trees."""
