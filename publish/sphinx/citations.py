"""Lets a chapter cite with a plain link, ``[Neal (2011)](references.md#neal2011)``.

A citation role would show as raw text in a notebook; a link reads well anywhere.
"""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from ..bibliography import references

PAGE = "book/references"


def link_citations(app: Sphinx, doctree: nodes.document) -> None:
    cited = app.env.metadata[app.env.docname]["cited"] = []
    for node in list(doctree.findall(addnodes.pending_xref)):
        if node.get("reftarget") == PAGE and (key := node.get("reftargetid")):
            cited.append(key)
            uri = f"{app.builder.get_relative_uri(app.env.docname, PAGE)}#{key}"
            text = node.children[0].children
            link = nodes.reference("", "", *text, refuri=uri, internal=True, cites=key)
            node.replace_self(link)


def check_citations(app: Sphinx, env: BuildEnvironment) -> None:
    """Check every page, read this time or not: the bibliography may have changed."""
    known = references(Path(app.srcdir, "book"))
    for docname, metadata in env.metadata.items():
        for key in metadata.get("cited", []):
            if key not in known:
                logging.getLogger(__name__).warning(
                    f"references.bib has no entry {key!r}", location=docname
                )


def anchor_entries(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Give each entry of the bibliography its key as an anchor."""
    if docname == PAGE:
        citations = app.env.domaindata["cite"]["citations"]
        keys = {citation.citation_id: citation.key for citation in citations}
        for node in doctree.findall(nodes.citation):
            node["ids"].insert(0, keys[node["ids"][0]])


def list_entries(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Docutils gives the entries a role that screen readers do not allow in a list."""
    if page == PAGE:
        context["body"] = context["body"].replace('"doc-biblioentry"', '"listitem"')


def connect(app: Sphinx) -> None:
    app.connect("doctree-read", link_citations)
    app.connect("env-updated", check_citations)
    app.connect("doctree-resolved", anchor_entries)
    app.connect("html-page-context", list_entries)
