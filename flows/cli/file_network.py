"""The network of a command that works on a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ffalgo.readers.options import ReadOptions

from .file_options import MinDuration, People, Since, Until
from .output import say

if TYPE_CHECKING:
    from ffalgo import Network

ContactFile = Annotated[Path, typer.Argument(help="Contacts: a table or a graph file.")]


def network_from_file(
    file: Path,
    reading: ReadOptions,
    people: People,
    min_duration: MinDuration,
    since: Since,
    until: Until,
) -> "Network":
    """Read the file, and say on standard error how it was read."""
    from ffalgo.readers import read_contacts

    contacts = read_contacts(file, reading, people=people)
    for line in contacts.describe(min_duration=min_duration, since=since, until=until):
        say(line)
    return contacts.to_network(min_duration=min_duration, since=since, until=until)
