"""The book's references as plain text."""

from functools import cache
from pathlib import Path

from pybtex.database import parse_string
from pybtex.style.formatting.plain import Style


def references(book: Path) -> dict[str, str]:
    """Each entry by its key, in the order and the style of the references page."""
    return _formatted((book / "references.bib").read_text(encoding="utf-8"))


@cache
def _formatted(bibtex: str) -> dict[str, str]:
    entries = Style().format_bibliography(parse_string(bibtex, "bibtex"))
    return {entry.key: entry.text.render_as("text") for entry in entries}
