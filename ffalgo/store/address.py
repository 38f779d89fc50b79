"""Where a Neo4j server is, and how to sign in to it."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DatabaseError

if TYPE_CHECKING:
    import neo4j

CONNECT_SECONDS = 20.0

# The address is not repeated, since it may have a password in it.
_WRONG_FORM = (
    "NEO4J_URI must look like bolt://host:7687 or neo4j+s://host, with the user and "
    "password in NEO4J_USERNAME and NEO4J_PASSWORD."
)


@dataclass(frozen=True)
class Address:
    uri: str
    username: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None
    # Where the server keeps its files, if it is the local one.
    folder: Path | None = field(default=None, compare=False)

    @classmethod
    def from_environment(cls) -> "Address | None":
        """The server that the NEO4J_* variables select, if they select one."""
        if not (uri := os.environ.get("NEO4J_URI", "").strip()):
            return None
        return cls(
            uri,
            os.environ.get("NEO4J_USERNAME") or "neo4j",
            os.environ.get("NEO4J_PASSWORD") or None,
            os.environ.get("NEO4J_DATABASE") or None,
        )

    def environment(self) -> dict[str, str]:
        """The variables that select this server, password included."""
        return {
            "NEO4J_URI": self.uri,
            "NEO4J_USERNAME": self.username,
            "NEO4J_PASSWORD": self.password or "",
            "NEO4J_DATABASE": self.database or "",
        }

    def driver(self, *, connect_seconds: float | None = None) -> "neo4j.Driver":
        # Only now, as it loads pandas: the local server can be starting meanwhile.
        import neo4j.exceptions

        # Newer drivers take http:// too, for an interface that is not fit for bulk work.
        if not self.uri.lower().startswith(("bolt", "neo4j")):
            raise DatabaseError(_WRONG_FORM)
        try:
            return neo4j.GraphDatabase.driver(
                self.uri,
                auth=None if self.password is None else (self.username, self.password),
                connection_timeout=connect_seconds or CONNECT_SECONDS,
                # This also covers a server that takes the connection and then says nothing.
                connection_acquisition_timeout=CONNECT_SECONDS,
                # Hosted servers drop idle connections, and planning can be long.
                liveness_check_timeout=10,
                # The driver would log each notification with its query, which can hold ids.
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (neo4j.exceptions.ConfigurationError, ValueError):
            raise DatabaseError(_WRONG_FORM) from None
