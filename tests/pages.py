"""The names of the book's pages, and each page's source."""

from functools import cache

from publish import BOOK
from publish.chapter import Chapter, pages

SOURCES = {path.stem: path for path in pages(BOOK)}
PAGES = sorted(SOURCES)
CHAPTERS = [name for name in PAGES if name[0].isdigit()]
NOTEBOOKS = [*CHAPTERS, "playground"]
WITH_LABS = ["intro", *NOTEBOOKS]


@cache
def chapter(name):
    """Shared between tests, so not to be changed."""
    return Chapter(SOURCES[name])
