"""Makes the notebooks run as book pages, and rerun when the package changes."""

import hashlib
import os
import sys
from importlib.metadata import distributions
from pathlib import Path

# On a new machine this import builds the font cache, and says so on stderr. Here that
# is harmless, but in a notebook it would fail the build.
import matplotlib.font_manager  # noqa: F401
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

import mcmc_course
from mcmc_course.common.environment import BOOK_VARIABLE

WIDGET = "application/vnd.jupyter.widget-view+json"


def fingerprint(package: Path) -> str:
    """A hash of all that a chapter's output depends on, besides the chapter."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.name.encode() + path.read_bytes())
    versions = sorted({f"{d.name}=={d.version}" for d in distributions()})
    digest.update(str(versions).encode())
    return digest.hexdigest()


def refuse_dead_widgets(app: Sphinx, doctree: nodes.document) -> None:
    for node in doctree.findall(nodes.container):
        if node.get("mime_type") == WIDGET:
            logging.getLogger(__name__).warning(
                "A plain widget would be dead in the built page: use labs.lab.",
                location=node,
            )


def run_side_by_side(app: Sphinx) -> None:
    """Use several cores, for which Jupyter Book has no option."""
    if sys.platform != "linux":  # Sphinx does it by forking
        return
    app.parallel = min(len(os.sched_getaffinity(0)), 4)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # This extension does nothing while pages are read, but does not say so.
    if numbering := app.extensions.get("sphinx_multitoc_numbering"):
        numbering.parallel_read_safe = True


def share_out(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    """Sphinx gives each core a run of pages, in order. Put the slow ones at the start.

    Otherwise the playground would come last, and run while the other cores were idle.
    """
    notebooks = {name for name in docnames if str(env.doc2path(name)).endswith("ipynb")}
    docnames.sort(key=lambda name: (name not in notebooks, name != "book/playground"))


def connect(app: Sphinx) -> None:
    os.environ[BOOK_VARIABLE] = "1"  # the kernels inherit it
    app.connect("builder-inited", run_side_by_side)
    app.connect("env-before-read-docs", share_out)
    # When a setting of the kind "env" changes, Sphinx rereads every page.
    app.add_config_value("course_fingerprint", "", "env")
    app.config.course_fingerprint = fingerprint(Path(mcmc_course.__file__).parent)
    app.connect("doctree-read", refuse_dead_widgets)
