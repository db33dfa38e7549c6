"""Writes the text that the search page ranks and quotes.

Sphinx's own index knows only whether a page has a word, not how often. It gets its
snippets by fetching each page, which fails from disk.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.utils.math.tex2unichar import mathalpha, mathbin, mathord, mathrel
from sphinx import addnodes
from sphinx.application import Sphinx

from ..glossary import terms

INDEX = "search-text.js"
SYMBOLS = mathalpha | mathbin | mathord | mathrel | {"log": "log", "exp": "exp"}
UNREAD = (nodes.raw, nodes.comment, nodes.title, nodes.math_block, nodes.system_message)


def is_passage(node: nodes.Node) -> bool:
    """A section, or an entry of the API: each is found and linked to on its own."""
    return isinstance(node, nodes.section | addnodes.desc)


def words(node: nodes.Node) -> Iterator[str]:
    """A passage's own text, without outputs, folded code and the passages inside it."""
    for child in node.children:
        if isinstance(child, nodes.Text):
            yield child.astext()
        elif isinstance(child, nodes.math):
            text = re.sub(r"\\(\w+)", lambda m: SYMBOLS.get(m[1], m[0]), child.astext())
            yield "…" if re.search(r"[\\{]", text) else text
        elif isinstance(child, addnodes.desc_signature):
            yield f"{child.get('fullname', '')}: "
        elif is_passage(child) or isinstance(child, UNREAD):
            continue
        elif not {"cell_output", "tag_hide-input"} & set(child["classes"]):
            yield from words(child)
            yield "" if isinstance(child, nodes.Inline) else " "


def passages(doctree: nodes.document) -> Iterator[dict[str, str]]:
    for node in doctree.findall(is_passage):
        if isinstance(node, nodes.section):
            heading, ids = node[0].astext(), node["ids"]
        else:
            heading, ids = node[0].get("fullname", ""), node[0]["ids"]
        text = " ".join("".join(words(node)).split())
        yield {"heading": heading, "anchor": ids[0] if ids else "", "text": text}


def write_index(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    glossary = terms(Path(app.srcdir, "book"))
    pages = [
        {
            "address": app.builder.get_target_uri(docname),
            "title": app.env.titles[docname].astext(),
            "teaches": [
                spelling
                for term in glossary
                if term.chapter == Path(docname).name
                for spelling in term.spellings
            ],
            "passages": list(passages(app.env.get_doctree(docname))),
        }
        for docname in sorted(app.env.found_docs)
    ]
    script = f"const SEARCH_PAGES = {json.dumps(pages)};\n"
    Path(app.outdir, "_static", INDEX).write_text(script, encoding="utf-8")


def add_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    if page == "search":
        for script in (INDEX, "search.js"):
            app.add_js_file(script, loading_method="defer")


def connect(app: Sphinx) -> None:
    app.connect("html-page-context", add_scripts)
    app.connect("build-finished", write_index)
