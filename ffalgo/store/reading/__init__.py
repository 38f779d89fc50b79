"""Reading a scenario's people, contacts and selections from Neo4j. Nothing here writes."""

from .selected import Selected, locate_people, read_network, read_people_alone, read_selection

__all__ = ["Selected", "locate_people", "read_network", "read_people_alone", "read_selection"]
