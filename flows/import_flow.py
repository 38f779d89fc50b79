"""The import flow: read and check a file of contacts, then store it in Neo4j."""

from dataclasses import dataclass
from pathlib import Path

from prefect import flow, get_run_logger
from prefect.artifacts import create_markdown_artifact

from ffalgo.readers import read_contacts
from ffalgo.readers.contacts.contacts import Contacts
from ffalgo.readers.options import ReadOptions
from ffalgo.store.connection import connect
from ffalgo.store.importing import ImportReceipt, import_contacts

from .run.figures import counted
from .runtime.privacy import discreet
from .runtime.steps import database_step, step


class ImportRequest:
    """What to import. An option may name a person, and slots keep Prefect from storing it."""

    __slots__ = ("file", "label", "options", "people", "relationship")

    def __init__(
        self,
        file: Path,
        options: ReadOptions | None = None,
        *,
        people: Path | None = None,
        label: str = "Person",
        relationship: str = "CONTACT",
    ) -> None:
        self.file = file
        self.options = options or ReadOptions()
        self.people = people
        self.label = label
        self.relationship = relationship


@dataclass(frozen=True, repr=False)
class ImportReport:
    receipt: ImportReceipt
    reading: tuple[str, ...]  # how the file was read; these lines can name people


@flow(name="ffalgo-import", persist_result=False, validate_parameters=False)
@discreet
def import_file(request: ImportRequest) -> ImportReport:
    """Store a file's people and contacts. Nothing is written unless all of it can be read."""
    contacts = read_file(request)
    receipt = store_contacts(request, contacts)
    summarise(receipt)
    return ImportReport(receipt, contacts.report)


@step
def read_file(request: ImportRequest) -> Contacts:
    return read_contacts(request.file, request.options, people=request.people)


@database_step
def store_contacts(request: ImportRequest, contacts: Contacts) -> ImportReceipt:
    with connect() as database:
        return import_contacts(
            database, contacts, label=request.label, relationship=request.relationship
        )


@step
def summarise(receipt: ImportReceipt) -> None:
    summary = " ".join(describe(receipt))
    get_run_logger().info(summary)
    create_markdown_artifact(summary, key="ffalgo-import", description="The latest import")


def describe(receipt: ImportReceipt) -> list[str]:
    """The receipt in sentences that name nobody."""
    people, pairs = counted(receipt.people, "person", "people"), counted(receipt.contacts, "pair")
    lines = [
        f"Stored {people} ({receipt.new_people:,} new) and {pairs} in contact "
        f"({receipt.new_contacts:,} new)."
    ]
    if receipt.extended_contacts:
        lines.append(
            f"Added to the count and duration of {counted(receipt.extended_contacts, 'pair')} "
            "from earlier files."
        )
    if receipt.repeats:
        lines.append(
            f"Skipped {counted(receipt.repeats, 'contact')} already stored with the same time."
        )
    if not (receipt.new_people or receipt.new_contacts or receipt.extended_contacts):
        lines.append("All these contacts were stored already.")
    return lines
