"""Makes the cells runnable in the page, and puts their Python into the site."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from ..browser import cells, static
from ..chapter import Chapter, tags


def add_assets(app: Sphinx) -> None:
    static.add(Path(app.outdir, "_static"), Path(app.srcdir, "book"))
    app.add_js_file("cells.js", loading_method="defer")
    app.add_css_file("cells.css")


def mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    chapter = Chapter(Path(app.env.doc2path(app.env.docname)))
    for node in doctree.findall(nodes.container):
        if node.get("nb_element") == "cell_code":
            cell = chapter.notebook.cells[node["cell_index"]]
            node["ids"].insert(0, f"code-{cell.id}")
            if "remove-input" not in tags(cell):
                node["classes"].append("mcmc-cell")


def describe_cells(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    if doctree:
        context["body"] += cells.script(Chapter(Path(app.env.doc2path(page))))


def connect(app: Sphinx) -> None:
    app.connect("builder-inited", add_assets)
    app.connect("doctree-read", mark_cells)
    app.connect("html-page-context", describe_cells)
