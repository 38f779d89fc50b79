"""Signs of progress in a long search or backtest."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ffalgo import Progress

log = logging.getLogger(__name__)


class ProgressLines:
    """A `progress` callback: silent for short searches, and sparing enough for a night's log."""

    def __init__(self) -> None:
        self._seconds = 0.0
        self._state: tuple[float | None, float] | None = None

    def __call__(self, progress: "Progress") -> None:
        state = (progress.value, progress.bound)
        if progress.seconds - self._seconds < (15 if state == self._state else 2):
            return
        if self._state is None:
            log.info("Searching. Ctrl-C keeps the best plan so far.")
        best = ""
        if progress.value is not None:
            best = f". Best so far: {progress.value:,.10g}. None can beat {progress.bound:,.10g}."
        log.info("Planning… %.0f s%s", progress.seconds, best)
        self._seconds, self._state = progress.seconds, state


@contextmanager
def outbreaks_bar() -> Iterator[Callable[[int, int], None]]:
    """On standard error: a bar on a terminal, and elsewhere a line for each quarter."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    columns = (*Bar.get_default_columns(), MofNCompleteColumn())
    with Bar(*columns, console=console, disable=not console.is_terminal) as bar:
        task = bar.add_task("Outbreaks", total=None)

        def advance(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            if bar.disable and 4 * done // total > 4 * (done - 1) // total:
                console.print(f"Played {done:,} of {total:,} outbreaks.", highlight=False)

        yield advance
