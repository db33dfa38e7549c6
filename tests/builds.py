"""Builds that several workers need, each made once by the first that asks for it."""

import os

import pytest
from filelock import FileLock

from publish.sphinx.miniature import build


def shared_folder(tmp_path_factory):
    """A temporary folder that all the workers see."""
    folder = tmp_path_factory.getbasetemp()
    return folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder


def build_once(folder, outcome, prepare=lambda folder: None):
    """Build a book, unless the file `outcome` says how that went. Gives its site."""
    with FileLock(outcome.with_suffix(".lock")):
        if not outcome.exists():
            prepare(folder)
            result = build(folder)
            failed = result.returncode or "NO PYTHON" in result.stderr
            errors = f"The build failed.\n{result.stderr}" if failed else ""
            outcome.write_text(errors, encoding="utf-8")
    if errors := outcome.read_text(encoding="utf-8"):
        pytest.fail(errors, pytrace=False)
    return folder / "_build" / "html"
