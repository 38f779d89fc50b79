"""A real Neo4j Community server on this machine, with no Docker and no Java installed."""

from .server import LocalServer, Status

__all__ = ["LocalServer", "Status"]
