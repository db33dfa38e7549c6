"""Puts the students' notebooks in the site, and points the download menu at them."""

import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from ..browser.static import data_script
from ..notebooks import notebooks, write_missing, write_zip

ZIP = "mcmc-course.zip"


def write_notebooks(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    files = notebooks(Path(app.srcdir, "book"))
    # A page that is opened from disk cannot fetch a file, but it can load a script.
    scripts = {
        f"{Path(name).stem}.js": data_script(text) for name, text in files.items()
    }
    for folder, contents in [("notebooks", files), ("_static/notebooks", scripts)]:
        shutil.rmtree(Path(app.outdir, folder), ignore_errors=True)
        write_missing(contents, Path(app.outdir, folder))
    write_zip(files, Path(app.outdir, ZIP))


def offer_downloads(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """The theme would offer the author's source."""

    def link(path: str, text: str, icon: str, label: str) -> dict[str, str]:
        url = context["pathto"](path, 1)
        return {"type": "link", "url": url, "text": text, "icon": icon, "label": label}

    everything = "All notebooks, without my work (.zip)"
    links = [link(ZIP, everything, "fas fa-file-zipper", "download-zip")]
    if context.get("page_source_suffix") == ".ipynb":
        path = f"notebooks/{Path(page).name}.ipynb"
        text = "This notebook, with my work (.ipynb)"
        links.insert(0, link(path, text, "fas fa-file", "download-source-button"))
    for menu in context.get("header_buttons", []):
        if menu.get("label") == "download-buttons":
            others = [button for button in menu["buttons"] if button["type"] != "link"]
            menu["buttons"] = links + others


def connect(app: Sphinx) -> None:
    app.connect("html-page-context", offer_downloads, priority=600)
    app.connect("build-finished", write_notebooks, priority=400)
