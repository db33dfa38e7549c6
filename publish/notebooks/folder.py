"""All the notebooks together: as files in a folder, and as the site's zip."""

import zipfile
from pathlib import Path

import nbformat
import yaml

from .. import ROOT
from ..wheel import wheel
from .chapters import student_copy
from .links import START, notebook_name
from .pages import page_copy, start_page

README = """\
Markov chain Monte Carlo: the notebooks

You need Python 3.11 or later. Unpack the zip, open a terminal in this folder, and run

    python3 start.py        on macOS or Linux
    py start.py             on Windows

The first time, it installs the course's package and JupyterLab into .venv in this
folder, which needs a network. Then it opens 00_start_here.ipynb. Use the same command
whenever you come back. To remove everything, delete the folder.

To use an environment of your own instead, such as conda's, install into it with

    python -m pip install {wheel} jupyterlab

On Windows, outside an environment, write py in place of python.
"""


def notebooks(book: Path) -> dict[str, str]:
    """The text of each notebook, by its file's name."""
    toc = yaml.safe_load((book.parent / "_toc.yml").read_text(encoding="utf-8"))
    names = [entry["file"] for part in toc["parts"] for entry in part["chapters"]]
    pages = [book.parent / f"{name}.ipynb" for name in names]
    pages = [page if page.exists() else page.with_suffix(".md") for page in pages]
    copies = {f"{START}.ipynb": start_page(pages)}
    for page in pages:
        convert = student_copy if page.suffix == ".ipynb" else page_copy
        copies[notebook_name(page)] = convert(page)
    return {name: nbformat.writes(copy) + "\n" for name, copy in copies.items()}


def write_missing(files: dict[str, str], folder: Path) -> list[str]:
    """Write the files that the folder lacks, and give their names."""
    folder.mkdir(parents=True, exist_ok=True)
    missing = [name for name in files if not (folder / name).exists()]
    for name in missing:
        with (folder / name).open("x", encoding="utf-8") as file:
            file.write(files[name])
    return missing


def write_zip(files: dict[str, str], path: Path) -> None:
    """The files, with all that a reader needs who has no copy of the repository."""
    package = wheel()
    extras = [package, Path(__file__).with_name("start.py"), ROOT / "LICENSE"]
    contents = files | {"README.txt": README.format(wheel=package.name)}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in contents.items():
            archive.writestr(f"{path.stem}/{name}", text)
        for extra in extras:
            archive.write(extra, f"{path.stem}/{extra.name}")
