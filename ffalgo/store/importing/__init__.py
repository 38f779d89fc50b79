"""Storing contacts in Neo4j as `(:Person {id})-[:CONTACT]->(:Person)`, one relationship a pair."""

from .writer import ImportReceipt, import_contacts, import_network, update_people

__all__ = ["ImportReceipt", "import_contacts", "import_network", "update_people"]
