"""The manual's pages, and the blocks in them."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^(?P<skip><!-- not run: \S[^\n]* -->\n)?```(?P<language>\w*)\n(?P<code>.*?)^```$", re.M | re.S
)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


def read(page):
    return page.read_text("utf-8")


def prose(page):
    return BLOCK.sub("", read(page))


def examples(page):
    """The blocks to run."""
    found = BLOCK.finditer(read(page))
    return [block for block in found if block["language"] in ("python", "sh") and not block["skip"]]


def lines(code):
    """The commands of a shell block."""
    return [line for line in code.replace("\\\n", " ").splitlines() if line.strip()]
