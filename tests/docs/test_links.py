"""Every link, anchor and picture in the manual exists, and so does every page that code names."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCE_FOLDERS = (
    "benchmarks",
    "cli",
    "cypher",
    "dashboard",
    "examples",
    "ffalgo",
    "flows",
    "tests",
)
SOURCE_ENDINGS = {".py", ".cypher", ".toml", ".yml", ".yaml"}


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """The anchors that GitHub makes of the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each local link as it is written, the file that it names, and its anchor."""
    for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not link.startswith(("http://", "https://")):
            path, _, anchor = link.partition("#")
            yield link, (page.parent / path).resolve() if path else page, anchor


def exists(target, anchor):
    return target.exists() and (not anchor or anchor in anchors(target))


def test_every_link_leads_somewhere():
    broken = [
        f"{page.relative_to(ROOT)}: {link}"
        for page in PAGES
        for link, target, anchor in links(page)
        if not exists(target, anchor)
    ]
    assert not broken, "\n".join(broken)


def test_every_page_that_the_source_names_exists():
    files = [*ROOT.iterdir(), *(f for name in SOURCE_FOLDERS for f in (ROOT / name).rglob("*"))]
    named = [
        (file, path, anchor)
        for file in files
        if file.suffix in SOURCE_ENDINGS or file.name in ("Makefile", "Dockerfile")
        for path, anchor in re.findall(
            r"\b(docs/[\w/-]+\.(?:md|png))(?:#([\w-]+))?", file.read_text("utf-8")
        )
    ]
    missing = [
        f"{file.relative_to(ROOT)}: {path} {anchor}"
        for file, path, anchor in named
        if not exists(ROOT / path, anchor)
    ]
    assert named
    assert not missing, "\n".join(missing)
