"""Outbreaks in which contacts may fail to transmit and doses may fail to work."""
