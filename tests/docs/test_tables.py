"""The manual's generated tables agree with the code that declares their rows."""

import runpy
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def test_the_generated_tables_are_fresh():
    fresh = runpy.run_path(str(DOCS / "tables.py"))["fresh_pages"]()
    stale = [page.name for page, text in fresh.items() if page.read_text("utf-8") != text]
    assert not stale, f"The tables in {', '.join(stale)} are out of date. Run `make docs`."
