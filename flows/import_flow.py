"""The import flow: read and check files of contacts or of people, then store them in Neo4j."""

from prefect import flow, get_run_logger
from prefect.artifacts import create_markdown_artifact

from ffalgo.store.connection import kept_up
from ffalgo.store.importing import ImportReceipt
from ffalgo.store.importing.report import ImportReport, describe
from ffalgo.store.importing.request import Files, ImportRequest

from .runtime.privacy import discreet
from .runtime.steps import database_step, step

__all__ = ["ImportReport", "ImportRequest", "describe", "import_file"]


@flow(name="ffalgo-import", persist_result=False, validate_parameters=False)
@discreet
def import_file(request: ImportRequest) -> ImportReport:
    """Store a file's people and contacts. Nothing is written unless all of it can be read."""
    with kept_up(start=False):
        files = read_file(request)
        receipt = store_contacts(request, files)
    summarise(receipt)
    return ImportReport.of(files, receipt)


@database_step
def read_file(request: ImportRequest) -> Files:
    return request.read()


@database_step
def store_contacts(request: ImportRequest, files: Files) -> ImportReceipt:
    return request.store(None, files)


@step
def summarise(receipt: ImportReceipt) -> None:
    summary = " ".join(describe(receipt))
    get_run_logger().info(summary)
    create_markdown_artifact(summary, key="ffalgo-import", description="The latest import")
