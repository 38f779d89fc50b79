"""The scenario file and its keys."""

from pathlib import Path


def is_scenario_file(path: str | Path) -> bool:
    """As against a scenario's name, or a file of contacts."""
    return Path(path).suffix.lower() == ".toml"
