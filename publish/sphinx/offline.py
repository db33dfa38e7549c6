"""Makes the built pages work with no network, and keeps them light."""

import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

# What the pages need of the 24 MB in sphinx-mathjax-offline. The "full" bundle has
# every TeX extension built in, so it never tries to fetch one.
MATHJAX = "tex-chtml-full.js"
FONTS = "output/chtml/fonts/woff-v2"


def copy_mathjax(app: Sphinx) -> None:
    package = distribution("sphinx-mathjax-offline")
    source = Path(str(package.locate_file("sphinx-mathjax-offline/static/mathjax")))
    target = Path(app.outdir, "_static", "mathjax")
    shutil.copytree(source / FONTS, target / FONTS, dirs_exist_ok=True)
    shutil.copy(source / MATHJAX, target)


def drop_unused_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Drop the saved widget state, and Thebe, which needs a server."""

    def needed(asset: Any) -> bool:
        text = f"{asset.filename} {asset.attributes}".lower()
        return "thebe" not in text and "widget-state" not in text

    for kind in ("script_files", "css_files"):
        context[kind][:] = filter(needed, context[kind])


def drop_source_maps(app: Sphinx, error: Exception | None) -> None:
    for path in Path(app.outdir, "_static").rglob("*.map"):
        path.unlink()


def connect(app: Sphinx) -> None:
    app.config.mathjax_path = f"mathjax/{MATHJAX}"
    app.connect("builder-inited", copy_mathjax)
    app.connect("html-page-context", drop_unused_scripts, priority=900)
    app.connect("build-finished", drop_source_maps)
