"""The manual names only pages, headings, source files and tests that exist."""
import re

import pytest

from harness.server import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def link_works(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text())
    assert [link for link in links if not link_works(page, link)] == []


def reference_works(path, test):
    files = [ROOT / folder / path for folder in ("src", "tests/system", "tests/unit")]
    return any(file.is_file() and (not test or f"def {test}" in file.read_text()) for file in files)


def test_conformance_table():
    text = (ROOT / "docs/conformance.md").read_text()
    references = re.findall(r"`([\w/]+\.(?:c|py))(?:::(\w+))?`", text)
    assert references and [each for each in references if not reference_works(*each)] == []
