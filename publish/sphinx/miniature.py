"""A copy of the book with most pages left out, which builds in seconds."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from .. import BOOK, ROOT, chapter


def miniature(folder: Path, pages: list[str]) -> None:
    """Copy the book, with a bare title in place of every page not listed."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(BOOK, folder / "book")
    shutil.copy(ROOT / "_toc.yml", folder)
    for path in chapter.pages(folder / "book"):
        if path.stem not in [*pages, "references"]:
            path.unlink()
            path.with_suffix(".md").write_text(f"# {path.stem}\n")
    # Links to the pages that are left out lead nowhere, which is no fault here.
    config = yaml.safe_load((ROOT / "_config.yml").read_text())
    config["sphinx"]["config"]["suppress_warnings"] = ["myst.xref_missing"]
    (folder / "_config.yml").write_text(yaml.safe_dump(config))


def build(folder: Path) -> subprocess.CompletedProcess[str]:
    """Build the book in a folder, or a miniature, as ``make book`` does."""
    command = [str(Path(sys.executable).with_name("jupyter-book")), "build", "-W"]
    # A miniature has no publish/ of its own.
    path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(ROOT)]))
    return subprocess.run(
        [*command, str(folder)],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
