"""Runs just enough of a chapter to try answers on its checks."""

from types import SimpleNamespace

import matplotlib

from publish.browser.kernel.needs import needed
from publish.chapter import IN_NOTEBOOK
from tests.pages import CHAPTERS, chapter

matplotlib.use("Agg")


def load(number, *names):
    """These names, as a reader has them after running the whole chapter."""
    (page,) = (name for name in CHAPTERS if int(name[:2]) == number)
    sources = [
        cell.source.replace("course.setup()", "")  # it changes how numbers print
        for cell in chapter(page).cells(*IN_NOTEBOOK)
    ]
    scope = {"__name__": "__main__"}
    for i in needed(sources, ", ".join(names)):
        exec(compile(sources[i], f"{page}, code cell {i}", "exec"), scope)
    return SimpleNamespace(**{name: scope[name] for name in names})


def assert_fails(verdict, reason):
    """The answer failed, and for this reason: a crash would fail too."""
    assert verdict.attempted and not verdict, verdict
    assert reason in verdict.message, verdict
