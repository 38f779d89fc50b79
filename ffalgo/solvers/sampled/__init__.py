"""Searching for a fixed schedule that does well on sampled outbreaks."""
