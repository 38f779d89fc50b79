"""A generated network in a local Neo4j, for the benchmarks that need a large store."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from ffalgo.generators import preferential_attachment
from ffalgo.readers import read_contacts
from ffalgo.store.connection import Database
from ffalgo.store.importing import ImportReceipt, import_contacts

SCENARIO = "bench"
CONTACTS_EACH = 5
GROUPS = np.array(["home", "school", "work", "care home"])


def use_home(folder: Path) -> None:
    """Make every connection go to the local server of `folder`, and to no server of the user's."""
    for name in ("NEO4J_URI", "PREFECT_API_URL", "PREFECT_HOME", "FFALGO_NEO4J_MEMORY"):
        os.environ.pop(name, None)
    os.environ["FFALGO_HOME"] = str(folder)


def write_files(folder: Path, people: int) -> tuple[Path, Path]:
    """A table of contacts and a table of people, of whom three are sick."""
    rng = np.random.default_rng(0)
    arcs = preferential_attachment(people, CONTACTS_EACH, seed=0).arcs
    once = arcs.tails() > arcs.heads
    # Shuffled, so that the order of ids says nothing of the order in the store.
    ids = pd.Index(rng.permutation(people)).map("p{}".format)
    status = np.full(people, "well")
    status[-3:] = "sick"
    files = folder / "contacts.csv", folder / "people.csv"
    ends = {"source": ids.take(arcs.tails()[once]), "target": ids.take(arcs.heads[once])}
    pd.DataFrame(ends).to_csv(files[0], index=False)
    table = {"id": ids, "status": status, "group": rng.choice(GROUPS, people)}
    pd.DataFrame(table).to_csv(files[1], index=False)
    return files


def write_scenario(folder: Path, name: str, label: str, relationship: str, seconds: float) -> Path:
    path = folder / f"{name}.toml"
    path.write_text(
        f'name = "{name}"\n'
        f'[network]\nlabel = "{label}"\nrelationship = "{relationship}"\n'
        '[outbreak]\nsources = { status = "sick" }\n'
        f"[plan]\nbudget = 5\ntime_limit = {seconds}\n"
    )
    return path


def load_generated(database: Database, people: int, label: str, relationship: str) -> ImportReceipt:
    with TemporaryDirectory() as scratch:
        contacts, table = write_files(Path(scratch), people)
        found = read_contacts(contacts, people=table)
    return import_contacts(database, found, label=label, relationship=relationship)
