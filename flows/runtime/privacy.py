"""Keeps error messages, which name people, out of Prefect's database and logs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

from ffalgo.errors import (
    DatabaseError,
    FfalgoError,
    InputError,
    MethodError,
    TargetsLostError,
    TooLargeError,
)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_RECORDED = "The whole message is in `ffalgo query history"


class WithheldError(FfalgoError):
    """Stands in for another error, and says only of what kind that was.

    A caller can catch it as that kind. `original` has the whole message, which may name people.
    """

    original: Exception | None = None


class WithheldInputError(WithheldError, InputError):
    pass


class WithheldMethodError(WithheldError, MethodError):
    pass


class WithheldTooLargeError(WithheldError, TooLargeError):
    pass


class WithheldDatabaseError(WithheldError, DatabaseError):
    pass


_KINDS: tuple[tuple[type[Exception], type[WithheldError], str], ...] = (
    (MethodError, WithheldMethodError, "The method does not fit the problem."),
    (InputError, WithheldInputError, "A setting or the data is wrong."),
    (TooLargeError, WithheldTooLargeError, "The input is past a limit."),
    (DatabaseError, WithheldDatabaseError, "Neo4j could not be used."),
    (Exception, WithheldError, "It failed."),
)


def discreet(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Put this under `@flow` or `@task`: Prefect stores the text of every error that it sees."""

    @wraps(function)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return function(*args, **kwargs)
        except TargetsLostError:
            raise
        except WithheldError as error:
            if error.original is None:
                raise
            # Since a task withheld it, the failure may have been recorded.
            withheld = _withhold(error.original)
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


def note_recorded(error: BaseException, scenario: str) -> None:
    """Only a failure that is in the history may send its reader there."""
    error.add_note(f"{_RECORDED} --scenario {scenario}`.")


def _withhold(error: Exception) -> WithheldError:
    _, stand_in, kind = next(row for row in _KINDS if isinstance(error, row[0]))
    told = error.for_logs if isinstance(error, FfalgoError) else None
    told = told or (
        f"{kind} ({type(error).__name__}.) The message may name people, so it is kept out of "
        "Prefect. Run the command in a terminal to see it, or in Python read `error.original`."
    )
    recorded = [note for note in getattr(error, "__notes__", ()) if note.startswith(_RECORDED)]
    withheld = stand_in(" ".join([told, *recorded[:1]]))
    withheld.original = error
    return withheld
