"""ffalgo init"""

import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from ffalgo.errors import InputError, name_some

from .output import say, tell


def command(
    file: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("scenario.toml"),
    *,
    name: Annotated[
        str | None, typer.Option(help="The scenario's name. By default, the file's.")
    ] = None,
    label: Annotated[
        str | None, typer.Option(help="The label of the people. By default, a guess.")
    ] = None,
    disease: Annotated[
        str | None,
        typer.Option(help="The disease, such as measles. `ffalgo disease` lists the names."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Look at the database, and write a commented scenario for it."""
    from ffalgo.flows.scenario.guess import guess_outbreak
    from ffalgo.flows.scenario.starter import selection_in, starter_scenario
    from ffalgo.model.disease import NO_ADVICE, Disease, disease_names
    from ffalgo.store.connection import connect
    from ffalgo.store.inspection import survey
    from ffalgo.store.labels import checked_name

    if file.is_dir() or not file.parent.is_dir():
        raise InputError(f"{file} cannot be written. Name a file in a folder that exists.")
    if file.exists() and not force:
        raise InputError(f"{file} exists. Name another file, or replace it with --force.")
    own_name, name = name, checked_name(name or _name_from(file))
    named = None if disease is None else Disease.named(disease)
    with connect() as database:
        found = survey(database, label)
        guess = guess_outbreak(database, found, named)
        text, settings = starter_scenario(database, name, found, guess)
    file.write_text(text, "utf-8")
    ways = list(map(repr, found.relationships))
    ways += [f"groups of {setting!r}" for setting in found.groups.plain]
    if found.places:
        ways.append(f"overlapping visits to a {found.places.label!r}")
    tell(f"Wrote {file}: {found.people:,} {found.label!r} nodes, in contact by {', '.join(ways)}.")
    if guess.sources:
        tell(f"The cases seem to be {selection_in(guess.sources)}.")
    else:
        tell(f"No property marks the cases, so {found.example!r} stands in. Edit `sources`.")
        if switches := [each.name for each in found.properties if each.is_switch]:
            tell(
                f"These properties are true or false: {name_some(switches)}. If one marks the "
                f"cases, write it as in: sources = {selection_in({switches[0]: True})}"
            )
    for note in guess.notes:
        tell(note)
    if guess.isolation:
        tell(f"Took {guess.isolation!r} as the first day on which a case infects nobody.")
    if settings:
        tell(f"The settings in which people meet: {name_some(settings, len(settings))}.")
    path = shlex.quote(str(file))
    if named:
        tell(f"The plan is adaptive, for {named.name}. {NO_ADVICE}")
    elif guess.adaptive:
        tell("The plan is adaptive. No disease is named, so it is for a made-up one.")
    if named or not guess.adaptive:
        say(f"Next: ffalgo run {path} --dry-run")
    if not named:
        chosen = {"--name": own_name, "--label": label}
        same = "".join(f" {flag} {shlex.quote(word)}" for flag, word in chosen.items() if word)
        step = "Next, name the disease" if guess.adaptive else "For a real disease"
        say(f"{step}: ffalgo init {path}{same} --force --disease NAME")
        say(f"NAME is one of {', '.join(disease_names())}.")
    if guess.adaptive and not named:
        say(f"To try the made-up one first: ffalgo run {path} --dry-run")


def _name_from(file: Path) -> str:
    words = re.sub(r"[^a-z0-9]+", "_", file.stem.lower()).lstrip("0123456789_")
    return words[:30].rstrip("_") or "scenario"
