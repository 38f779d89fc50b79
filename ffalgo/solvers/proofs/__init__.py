"""Bounds on the best possible plan, and the integer programs that prove one best."""
