"""Keeps error messages, which name people, out of Prefect's database and logs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

from ffalgo.errors import DatabaseError, FfalgoError, InputError, MethodError, TooLargeError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_KINDS = (
    (MethodError, "The method does not fit the problem."),
    (InputError, "A setting or the data is wrong."),
    (TooLargeError, "The input is past a limit."),
    (DatabaseError, "Neo4j could not be used."),
)


class WithheldError(FfalgoError):
    """Stands in for another error, and says only of what kind that was."""

    original: Exception | None = None


def discreet(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Put this under `@flow` or `@task`: Prefect stores the text of every error that it sees."""

    @wraps(function)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return function(*args, **kwargs)
        except WithheldError:
            raise
        except Exception as error:
            withheld = _withhold(error)
        # Raised outside the handler, so that the original is not chained to it.
        raise withheld

    return guarded


@contextmanager
def revealed() -> Iterator[None]:
    """Around a flow: raise the original error, for the person at the terminal."""
    try:
        yield
    except WithheldError as error:
        raise original_of(error) from None


def original_of(error: BaseException) -> BaseException:
    return (error.original or error) if isinstance(error, WithheldError) else error


def _withhold(error: Exception) -> WithheldError:
    kind = next((words for family, words in _KINDS if isinstance(error, family)), "It failed.")
    withheld = WithheldError(
        f"{kind} ({type(error).__name__}.) The message may name people, so it is kept out of "
        "Prefect: see `ffalgo query history`, or run the command in a terminal."
    )
    withheld.original = error
    return withheld
