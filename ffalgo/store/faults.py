"""The driver's exceptions, as one-line errors that say whether trying again can help."""

import math
import re
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DatabaseError
from .address import Address

if TYPE_CHECKING:
    from neo4j.exceptions import Neo4jError

# Aura's words. They hold no data.
_SIZE_LIMIT = re.compile(r"size limit of (\d+) (nodes|relationships)")
_READ_ONLY = ("ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase", "ReadOnly")


class UnavailableError(DatabaseError):
    """A passing fault: the server is down, busy or restarting."""

    # Whether the server gave no answer at all, so that time has gone by in waiting for one.
    silent = False
    # How much longer it is worth trying again.
    seconds_left = math.inf


class OutOfMemoryError(DatabaseError):
    """The transaction does not fit in the server's memory. A smaller one may."""


class QueryError(DatabaseError):
    """The server refused a statement. `detail` is kept out of the message: it can quote data."""

    def __init__(self, message: str, code: str = "", detail: str = "") -> None:
        super().__init__(message)
        self.code = code
        self.detail = detail


@contextmanager
def translated(address: Address) -> Iterator[None]:
    from neo4j import exceptions

    try:
        yield
    except exceptions.Neo4jError as error:
        raise _from_server(error, address) from None
    except exceptions.ConfigurationError:
        raise DatabaseError(
            f"The server at {address.uri} is too old. Use Neo4j 5.26 or later."
        ) from None
    except (exceptions.ServiceUnavailable, exceptions.SessionExpired) as error:
        # These hold addresses and no data, so FFALGO_DEBUG may show them.
        raise _from_network(error, address) from error
    except exceptions.DriverError as error:
        kind = type(error).__name__
        if kind == "ConnectionAcquisitionTimeoutError":
            raise _silence(address) from None
        raise UnavailableError(f"The connection to {address.uri} failed ({kind}).") from None
    except ValueError as error:
        # This is how driver 5 reports a host name that does not resolve.
        if not _caused_by(error, socket.gaierror):
            raise
        raise _from_network(error, address) from None


def password_lost(folder: Path) -> DatabaseError:
    return DatabaseError(
        f"{folder / 'password'} does not hold the password of the local Neo4j. "
        f"Write it there, or move {folder} away to begin with an empty database."
    )


def unreachable(address: Address) -> UnavailableError:
    if address.folder:
        return UnavailableError(
            "The local Neo4j has stopped. Run the command again, which starts it. "
            f"Its logs are in {address.folder / 'logs'}."
        )
    return UnavailableError(
        f"Neo4j at {address.uri} cannot be reached. Check that it is running and that NEO4J_URI "
        "names its Bolt port, or unset NEO4J_URI to use the local server."
    )


def _from_network(error: Exception, address: Address) -> DatabaseError:
    if _caused_by(error, socket.gaierror):
        return UnavailableError(
            f"Neo4j at {address.uri} cannot be reached, because its host name is not found. "
            "Check the spelling in NEO4J_URI, and this machine's network. A hosted database "
            "that is paused can lose its name too."
        )
    if _caused_by(error, TimeoutError) or "SocketDeadlineExceeded" in _kinds(error):
        return _silence(address)
    return _tls_fault(error, address) or unreachable(address)


def _silence(address: Address) -> UnavailableError:
    mend = (
        "Run `ffalgo db stop --force`, and then the command again."
        if address.folder
        else "Check that it is running, that NEO4J_URI names its Bolt port, and that no "
        "firewall or broken network is in the way."
    )
    fault = UnavailableError(f"Neo4j at {address.uri} does not answer. {mend}")
    fault.silent = True
    return fault


def _caused_by(error: BaseException, kind: type[BaseException]) -> bool:
    return any(isinstance(cause, kind) for cause in _causes(error))


def _kinds(error: BaseException) -> str:
    """For the driver's private exceptions, whose names and places differ by release."""
    return " ".join(type(cause).__name__ for cause in _causes(error))


def _tls_fault(error: BaseException, address: Address) -> DatabaseError | None:
    causes = list(_causes(error))
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            scheme = address.uri.partition(":")[0].partition("+")[0]
            return DatabaseError(
                f"The TLS certificate of Neo4j at {address.uri} is not trusted "
                f"({cause.verify_message.rstrip('.')}). Name its issuer's certificate in "
                f"SSL_CERT_FILE, or begin NEO4J_URI with {scheme}+ssc:// to encrypt without "
                "checking who answers."
            )
    if any(isinstance(cause, ssl.SSLError) for cause in causes):
        # A server that is restarting breaks off the handshake too.
        return UnavailableError(
            f"Neo4j at {address.uri} did not complete the TLS handshake. If it does not "
            "encrypt, leave +s or +ssc out of NEO4J_URI."
        )
    return None


def _causes(error: BaseException) -> Iterator[BaseException]:
    waiting, seen = [error], set()
    while waiting:
        if id(cause := waiting.pop()) not in seen:
            seen.add(id(cause))
            yield cause
            waiting += filter(None, (cause.__cause__, cause.__context__))
            waiting += cause.exceptions if isinstance(cause, BaseExceptionGroup) else ()


def _from_server(error: "Neo4jError", address: Address) -> DatabaseError:
    from neo4j.exceptions import AuthError

    code = error.code or ""
    title = code.rpartition(".")[2]
    detail = (error.message or "").partition("\n")[0].strip()
    if address.folder and title in ("Unauthorized", "AuthenticationRateLimit"):
        return password_lost(address.folder)
    if title == "AuthenticationRateLimit":
        return DatabaseError(
            f"Neo4j at {address.uri} has locked {address.username!r} after too many wrong "
            "passwords. Check NEO4J_PASSWORD, and try again in a few seconds."
        )
    if isinstance(error, AuthError):
        return DatabaseError(
            f"Neo4j at {address.uri} refused the password of {address.username!r}. "
            "Check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if title == "DatabaseNotFound":
        return DatabaseError(
            f"Neo4j at {address.uri} has no database {address.database!r}. Check NEO4J_DATABASE."
        )
    if "Memory" in title:
        return OutOfMemoryError(
            "Neo4j ran out of memory for one transaction. Give it a larger heap "
            "(for the local server, set FFALGO_NEO4J_MEMORY and restart it)."
        )
    if title == "NotALeader" or title in _READ_ONLY:
        return _cannot_write(address, is_follower=title == "NotALeader")
    if title == "TransactionHookFailed" and (limit := _SIZE_LIMIT.search(detail)):
        return DatabaseError(
            f"Neo4j at {address.uri} is full: its hosting plan allows {int(limit[1]):,} "
            f"{limit[2]}. Choose a larger plan, store less (`ffalgo purge` removes a scenario's "
            "runs), or unset NEO4J_URI to use the local server."
        )
    if error.is_retryable() or title in ("Terminated", "LockClientStopped"):
        return UnavailableError(f"Neo4j at {address.uri} had a passing fault ({title}). Try again.")
    quotes_no_data = title in ("SyntaxError", "ParameterMissing") or ".Security." in code
    reason = f": {detail}" if quotes_no_data else f" ({code})."
    return QueryError(f"Neo4j refused a statement{reason}", code, detail)


def _cannot_write(address: Address, *, is_follower: bool) -> DatabaseError:
    routed = address.uri.lower().startswith("neo4j")
    if is_follower and routed:
        return UnavailableError(f"The cluster at {address.uri} is changing its leader. Try again.")
    if is_follower:
        return DatabaseError(
            f"Neo4j at {address.uri} is a member of a cluster that takes no writes. In NEO4J_URI, "
            "write neo4j in place of bolt. ffalgo then finds the member that does."
        )
    return DatabaseError(
        f"The database at {address.uri} is read-only, so nothing can be stored in it. Ask its "
        "administrator to allow writes, or choose another with NEO4J_URI and NEO4J_DATABASE. "
        "`ffalgo run --dry-run` plans without writing."
    )
